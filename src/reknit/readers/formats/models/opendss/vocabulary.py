"""The names in OpenDSS's language. Each list is in OpenDSS's order, which decides what a short form means.

A name that is missing here is reported to the user, as are those listed as not followed.
"""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


COMMANDS = _names(
    "new edit more m ~ select save show solve enable disable plot reset compile set dump open close // "
    "redirect help quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export "
    "fileedit voltages currents powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses "
    "allocateloads formedit totals capacity classes userclasses zsc zsc10 zscrefresh ysc puvoltages "
    "varvalues varnames buscoords makebuslist makeposseq reduce interpolate alignfile top rotate vdiff "
    "summary distribute di_plot comparecases yearlycurves cd visualize closedi doscmd estimate "
    "reconductor _initsnap _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue "
    "_solvedirect _solvepflow addbusmarker uuids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy "
    "updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers "
    "relcalc var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o "
    "refine_buslevels calclaplacian exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus "
    "totalpowers giscoords clearall comhelp newactor wait solveall abort clone"
)
UNFOLLOWED_COMMANDS = _names(
    "allocateloads capacity clone estimate makeposseq obfuscate reconductor reduce remove reset"
)

OPTIONS = _names(
    "type element hour sec year frequency stepsize mode random number time class object circuit editor "
    "tolerance maxiterations h loadmodel loadmult normvminpu normvmaxpu emergvminpu emergvmaxpu %mean "
    "%stddev ldcurve %growth genkw genpf capkvar addtype allowduplicates zonelock ueweight lossweight "
    "ueregs lossregs voltagebases algorithm trapezoidal autobuslist controlmode tracecontrol genmult "
    "defaultdaily defaultyearly allocationfactors cktmodel pricesignal pricecurve terminal basefrequency "
    "harmonics maxcontroliter bus datapath keeplist reduceoption demandinterval %normal diverbose "
    "casename markercode nodewidth log recorder overloadreport voltexceptionreport cfactors showexport "
    "numallociterations defaultbasefrequency markswitches switchmarkercode daisysize marktransformers "
    "transmarkercode transmarkersize loadshapeclass earthmodel querylog markcapacitors markregulators "
    "markpvsystems markstorage capmarkercode regmarkercode pvmarkercode storemarkercode capmarkersize "
    "regmarkersize pvmarkersize storemarkersize neglectloady markfuses fusemarkercode fusemarkersize "
    "markreclosers reclosermarkercode reclosermarkersize registryupdate markrelays relaymarkercode "
    "relaymarkersize processtime totaltime steptime sampleenergymeters miniterations dssvisualizationtool "
    "keepload zmag seasonrating seasonsignal linetypes eventlogdefault longlinecorrection showreports "
    "numcpus numcores numactors activeactor cpu actorprogress parallel concatenatereports numanodes"
)
# Each option of the command Set that is not followed, and the values at which it changes nothing.
UNFOLLOWED_OPTIONS = {"loadmult": r"1\.?0*", "year": r"[01]", "allowduplicates": r"[nf].*"}

# The classes that carry or draw power, each with all its properties. A value without a name sets the next.
POWER_PROPERTIES = {
    "line": _names(
        "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho "
        "geometry units spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype "
        "normamps emergamps faultrate pctperm repair basefreq enabled like epsrmedium heightoffset "
        "heightunit conductors"
    ),
    "load": _names(
        "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu "
        "vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays "
        "cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm xrharm spectrum basefreq "
        "enabled like"
    ),
    "transformer": _names(
        "phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt "
        "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap "
        "numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents "
        "core rdcohms seasons ratings normamps emergamps faultrate pctperm repair basefreq enabled like"
    ),
    "autotrans": _names(
        "phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt "
        "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap "
        "numtaps subname %imag ppm_antifloat %rs bank xrconst leadlag wdgcurrents normamps emergamps "
        "faultrate pctperm repair basefreq enabled like xfmrcode"
    ),
    "reactor": _names(
        "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh "
        "normamps emergamps faultrate pctperm repair basefreq enabled like"
    ),
    "capacitor": _names(
        "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states normamps emergamps faultrate "
        "pctperm repair basefreq enabled like"
    ),
    "vsource": _names(
        "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype "
        "sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal spectrum basefreq "
        "enabled like"
    ),
}
# Of these classes, only the properties that are read or that come before one.
PROPERTIES = POWER_PROPERTIES | {
    "loadshape": _names(
        "npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax qmax "
        "sinterval minterval pbase qbase pmult pqcsvfile like"
    ),
    "linecode": _names("nphases r1 x1 r0 x0 c1 c0 units normamps like"),
    "linegeometry": _names("nconds nphases normamps like"),
    "xfmrcode": _names("phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas like"),
    **dict.fromkeys(("generator", "windgen"), _names("phases bus1 kv kw enabled like")),
    "pvsystem": _names("phases bus1 kv irradiance pmpp enabled like"),
    "storage": _names("phases bus1 kv kw kwrated enabled like"),
    "swtcontrol": _names("switchedobj switchedterm action lock delay normal state enabled like"),
    **dict.fromkeys(
        ("fuse", "recloser", "relay"),
        _names("monitoredobj monitoredterm switchedobj switchedterm action normal state enabled like"),
    ),
    **dict.fromkeys(("fault", "gicline"), _names("bus1 bus2 phases enabled like")),
    "upfc": _names("bus1 bus2 refkv pf frequency phases enabled like"),
}
# In those lists, these are not in their true positions.
OUT_OF_ORDER = ("normamps", "kwrated", "enabled", "like")
# The properties that can change the network that is read.
READ_PROPERTIES = _names(
    "bus bus1 bus2 buses wdg windings xfmrcode phases nphases linecode geometry length units switch enabled "
    "like kw kva kvar pf xfkva allocationfactor kwh kwhdays cfactor numcust yearly daily duty npts interval "
    "mult pmult csvfile pqcsvfile sngfile dblfile useactual action normal state monitoredobj monitoredterm "
    "switchedobj switchedterm normamps kv kvs kvas basekv pmpp kwrated"
)

# Each class of generators, and the property that rates it in kW.
GENERATOR_POWER = {"generator": "kw", "windgen": "kw", "pvsystem": "pmpp", "storage": "kwrated"}
# Data, meters, and controls of voltage or generation.
HARMLESS_CLASSES = _names(
    "tshape priceshape xycurve growthshape tcc_curve spectrum wiredata cndata tsdata linespacing dynamicexp "
    "regcontrol capcontrol gendispatcher storagecontroller upfccontrol espvlcontrol invcontrol expcontrol "
    "monitor energymeter sensor"
)
