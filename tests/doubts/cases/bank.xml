<!-- A GeoStudio model: a dry slope (1), and steady flow through it (2). -->
<GSIData Version="11.05">
<Coordinates><EngCoords UnitSystem="Metric"/></Coordinates>
<Analyses>
  <Analysis><ID>1</ID><Name>Slope</Name><Kind>SLOPE/W</Kind><Method>Janbu</Method></Analysis>
  <Analysis><ID>2</ID><Name>Flow</Name><Kind>SEEP/W</Kind><Method>SteadyState</Method></Analysis>
</Analyses>
<Geometries><Geometry>
  <Points>
    <Point ID="1" X="0" Y="-5"/><Point ID="2" X="45" Y="-5"/><Point ID="3" X="45" Y="0"/>
    <Point ID="4" X="30" Y="0"/><Point ID="5" X="20" Y="10"/><Point ID="6" X="0" Y="10"/>
    <Point ID="7" X="0" Y="0"/>
  </Points>
  <Lines>
    <Line><ID>1</ID><PointID1>7</PointID1><PointID2>1</PointID2></Line>
    <Line><ID>2</ID><PointID1>3</PointID1><PointID2>4</PointID2></Line>
  </Lines>
  <Regions>
    <Region><ID>1</ID><PointIDs>1,2,3,4,7</PointIDs></Region>
    <Region><ID>2</ID><PointIDs>7,4,5,6</PointIDs></Region>
  </Regions>
</Geometry></Geometries>
<Materials>
  <Material>
    <ID>1</ID><Name>Till</Name><SeepModel>SatOnly</SeepModel><SlopeModel>MohrCoulomb</SlopeModel>
    <StressStrain><UnitWeight>20</UnitWeight><CohesionPrime>5</CohesionPrime><PhiPrime>25</PhiPrime></StressStrain>
    <Hydraulic KSat="1e-6"/>
  </Material>
  <Material>
    <ID>2</ID><Name>Fill</Name><SeepModel>SatOnly</SeepModel><SlopeModel>MohrCoulomb</SlopeModel>
    <StressStrain><UnitWeight>19</UnitWeight><CohesionPrime>5</CohesionPrime><PhiPrime>30</PhiPrime></StressStrain>
    <Hydraulic KSat="1e-5"/>
  </Material>
</Materials>
<BCs>
  <BC ID="1" Name="Hill" Hydraulic="HydHeadvsTime(Variability=Constant,Value=6)"/>
  <BC ID="2" Name="Ditch" Hydraulic="HydHeadvsTime(Variability=Constant,Value=0)"/>
</BCs>
<Contexts>
  <Context><AnalysisID>1</AnalysisID>
    <GeometryUsesMaterials><Use ID="Regions-1" Entry="1"/><Use ID="Regions-2" Entry="2"/></GeometryUsesMaterials>
  </Context>
  <Context><AnalysisID>2</AnalysisID>
    <GeometryUsesMaterials><Use ID="Regions-1" Entry="1"/><Use ID="Regions-2" Entry="2"/></GeometryUsesMaterials>
    <GeometryUsesHydraulicBCs><Use ID="Lines-1" Entry="1"/><Use ID="Lines-2" Entry="2"/></GeometryUsesHydraulicBCs>
  </Context>
</Contexts>
<WaterItems></WaterItems>
<StabilityItems>
  <StabilityItem><AnalysisID>1</AnalysisID><Entry><Seismic/></Entry></StabilityItem>
</StabilityItems>
</GSIData>
