<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by the XMLEncoder of Java 17, from stand-ins for the classes of Ultraino that have the
     same fields and properties. There are three transducers, and one frame of an animation. -->
<java version="17.0.15" class="java.beans.XMLDecoder">
 <object class="acousticfield3d.simulation.Simulation" id="Simulation0"/>
<void class="acousticfield3d.simulation.Transducer" id="Transducer0">
 <void class="acousticfield3d.simulation.Transducer" method="getField">
  <string>power</string>
  <void method="set">
   <object idref="Transducer0"/>
   <float>2.4</float>
  </void>
 </void>
 <void class="acousticfield3d.simulation.Transducer" method="getField">
  <string>amplitude</string>
  <void method="set">
   <object idref="Transducer0"/>
   <float>1.0</float>
  </void>
 </void>
 <void id="Transform0" property="transform">
  <void id="Quaternion0" property="rot">
   <void property="z">
    <float>0.25881904</float>
   </void>
   <void property="w">
    <float>0.9659258</float>
   </void>
  </void>
  <void id="Vector3f0" property="translation">
   <void class="acousticfield3d.math.Vector3f" method="getField">
    <string>x</string>
    <void method="set">
     <object idref="Vector3f0"/>
     <float>0.0105</float>
    </void>
   </void>
   <void class="acousticfield3d.math.Vector3f" method="getField">
    <string>y</string>
    <void method="set">
     <object idref="Vector3f0"/>
     <float>-0.06</float>
    </void>
   </void>
  </void>
 </void>
</void>
<void idref="Transform0"/>
<void idref="Quaternion0"/>
<void class="acousticfield3d.simulation.Simulation" id="Field0" method="getField">
 <string>animations</string>
 <void id="ArrayList0" method="get">
  <object idref="Simulation0"/>
  <void method="add">
   <object class="acousticfield3d.simulation.AnimKeyFrame" id="AnimKeyFrame0">
    <void property="transPhases">
     <void method="put">
      <object class="acousticfield3d.simulation.Transducer" id="Transducer1">
       <void class="acousticfield3d.simulation.Transducer" method="getField">
        <string>amplitude</string>
        <void method="set">
         <object idref="Transducer1"/>
         <float>0.25</float>
        </void>
       </void>
       <void class="acousticfield3d.simulation.Transducer" method="getField">
        <string>phase</string>
        <void method="set">
         <object idref="Transducer1"/>
         <float>0.5</float>
        </void>
       </void>
       <void property="orderNumber">
        <int>1</int>
       </void>
       <void id="Transform1" property="transform">
        <void property="rot">
         <void property="w">
          <float>0.25881904</float>
         </void>
         <void property="x">
          <float>0.9659258</float>
         </void>
        </void>
        <void id="Vector3f1" property="translation">
         <void class="acousticfield3d.math.Vector3f" method="getField">
          <string>y</string>
          <void method="set">
           <object idref="Vector3f1"/>
           <float>0.06</float>
          </void>
         </void>
         <void class="acousticfield3d.math.Vector3f" method="getField">
          <string>z</string>
          <void method="set">
           <object idref="Vector3f1"/>
           <float>0.002</float>
          </void>
         </void>
        </void>
       </void>
      </object>
      <float>1.5</float>
     </void>
    </void>
   </object>
  </void>
 </void>
</void>
<void idref="ArrayList0"/>
<void class="acousticfield3d.math.Vector3f" method="getField">
 <string>y</string>
 <void method="set">
  <void class="acousticfield3d.simulation.Transducer" id="Transducer2">
   <void class="acousticfield3d.simulation.Transducer" method="getField">
    <string>apperture</string>
    <void method="set">
     <object idref="Transducer2"/>
     <float>0.016</float>
    </void>
   </void>
   <void property="orderNumber">
    <int>2</int>
   </void>
   <void id="Transform2" property="transform">
    <void id="Vector3f2" property="translation"/>
   </void>
  </void>
  <void idref="Transform2"/>
  <object idref="Vector3f2"/>
  <float>-0.05</float>
 </void>
</void>
<void class="acousticfield3d.simulation.Simulation" id="Field1" method="getField">
 <string>transducers</string>
 <void id="ArrayList1" method="get">
  <object idref="Simulation0"/>
  <void method="add">
   <object idref="Transducer1"/>
  </void>
  <void method="add">
   <object idref="Transducer2"/>
  </void>
  <void method="add">
   <object idref="Transducer0"/>
  </void>
 </void>
</void>
<void idref="ArrayList1"/>
</java>
