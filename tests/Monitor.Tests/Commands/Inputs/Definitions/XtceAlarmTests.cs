using static Sparewatch.Monitor.Tests.Commands.Inputs.Definitions.Xtce;

namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

public class XtceAlarmTests
{
    private const string Labels =
        "<EnumerationList><Enumeration value='0' label='OFF'/><Enumeration value='1' label='SAFE'/>"
        + "<Enumeration value='2' label=\"IT'S ON\"/></EnumerationList>";

    private const string OtherTypes =
        $"<EnumeratedParameterType name='Mode'>{Labels}</EnumeratedParameterType>"
        + "<BooleanParameterType name='Switch' oneStringValue='CLOSED' zeroStringValue='OPEN'/>"
        + "<FloatParameterType name='Load'><IntegerDataEncoding><DefaultCalibrator/></IntegerDataEncoding></FloatParameterType>"
        + "<ArrayParameterType name='Loads' arrayTypeRef='Load'/>";

    [Theory]
    [InlineData(
        "<WarningRange minExclusive='1' maxExclusive='8'/><CriticalRange minExclusive='0' maxExclusive='9'/>",
        "",
        "{low: {dangerous: 1, critical: 0}, high: {dangerous: 8, critical: 9}}",
        0
    )]
    [InlineData(
        "<WarningRange minInclusive='-20' maxInclusive='60'/>",
        "",
        "{low: {dangerous: -20.000001}, high: {dangerous: 60.000001}}",
        0
    )]
    [InlineData("<WarningRange maxInclusive='2e-9'/>", "", "{high: {dangerous: 2.000001E-09}}", 0)]
    [InlineData(
        "<WatchRange maxExclusive='5'/><SevereRange minExclusive='-INF' maxExclusive='9'/>",
        "",
        "{high: {dangerous: 5, critical: 9}}",
        0
    )]
    [InlineData(
        "<WatchRange maxExclusive='1'/><WarningRange maxExclusive='2'/><DistressRange maxExclusive='3'/><CriticalRange maxExclusive='4'/><SevereRange maxExclusive='5'/>",
        "",
        "{high: {dangerous: 2, critical: 4}}",
        3
    )]
    [InlineData("<WarningRange maxExclusive='9'/><CriticalRange maxExclusive='8'/>", "", "{high: {critical: 8}}", 0)]
    [InlineData(
        "<WarningRange minInclusive='10' maxInclusive='0'/><CriticalRange maxExclusive='8'/>",
        "",
        "{high: {critical: 8}}",
        1
    )]
    [InlineData(
        "<WarningRange minInclusive='5' maxInclusive='7'/><CriticalRange minInclusive='7'/>",
        "rangeForm='inside'",
        "{high: {dangerous: 5, critical: 7}}",
        0
    )]
    [InlineData(
        "<WarningRange minInclusive='5' maxInclusive='6'/><CriticalRange maxInclusive='2'/>",
        "rangeForm='inside'",
        "{low: {critical: 2}}",
        1
    )]
    public async Task Ranges_become_limits(string ranges, string form, string expected, int skipped)
    {
        var draft = await DraftAsync(Number("T", Alarm(Ranges(ranges, form))));
        Assert.Equal(expected, draft.Parameters["/Sat/P"]);
        Assert.Equal(skipped, draft.Skipped.Count);
    }

    [Theory]
    [InlineData("minInclusive='0' maxInclusive='40'", 0, "normal")]
    [InlineData("minInclusive='0' maxInclusive='40'", 40, "normal")]
    [InlineData("minInclusive='0' maxInclusive='40'", 40.001, "critical")]
    [InlineData("minExclusive='0' maxExclusive='40'", 0, "critical")]
    [InlineData("minInclusive='5' maxInclusive='5'", 5, "normal")]
    [InlineData("maxInclusive='0'", 0, "normal")]
    [InlineData("maxInclusive='0'", 1, "critical")]
    [InlineData("maxInclusive='2.2e12'", 2.2e12, "normal")]
    public async Task A_value_on_a_bound_is_judged_as_the_database_says(string bounds, double value, string state)
    {
        var draft = await DraftAsync(Number("T", Alarm(Ranges($"<CriticalRange {bounds}/>"))));
        Assert.Equal(state, draft.StateOf("/Sat/P", new() { ["/Sat/P"] = value }));
    }

    [Theory]
    [InlineData(
        "<AlarmMultiRanges><Range level='warning' minExclusive='1'/><Range level='critical' rangeForm='inside' minInclusive='9'/></AlarmMultiRanges>",
        "{low: {dangerous: 1}, high: {critical: 9}}"
    )]
    [InlineData(
        "<AlarmConditions><CriticalAlarm><Comparison parameterRef='P' comparisonOperator='&lt;=' value='3'/></CriticalAlarm></AlarmConditions>",
        "{low: {critical: 3}}"
    )]
    public async Task Other_forms_of_alarm_become_limits(string alarm, string expected) =>
        Assert.Equal(expected, (await DraftAsync(Number("T", Alarm(alarm)))).Parameters["/Sat/P"]);

    [Fact]
    public async Task A_type_takes_what_it_lacks_from_its_base_type()
    {
        var units = "<UnitSet><Unit form='raw'>counts</Unit><Unit>m</Unit><Unit power='-1'>s</Unit></UnitSet>";
        var draft = await DraftAsync(
            Number("Base", $"{units}<ValidRange minExclusive='0' maxInclusive='99'/>{Alarm(Below(1))}")
                + $"<FloatParameterType name='T' baseType='Base'><UnitSet/><DefaultAlarm minViolations='4'>{Below(50)}</DefaultAlarm></FloatParameterType>"
        );
        Assert.Equal(
            "{unit: \"m s^-1\", high: {critical: 50}, valid: {min: 0, max: 99, except: [0]}, persistence: 4}",
            draft.Parameters["/Sat/P"]
        );
    }

    [Fact]
    public async Task A_valid_range_of_raw_values_is_not_applied_to_calibrated_ones()
    {
        var draft = await DraftAsync(
            "<FloatParameterType name='T' baseType='Load' validRangeAppliesToCalibrated='false'>"
                + $"<ValidRange minInclusive='0' maxInclusive='4095'/>{Alarm(Below(5))}</FloatParameterType>"
        );
        Assert.Equal("{high: {critical: 5}}", draft.Parameters["/Sat/P"]);
        Assert.Contains("for the raw value", Assert.Single(draft.Skipped));
    }

    [Theory]
    [InlineData(
        $"<EnumeratedParameterType name='T'>{Labels}<DefaultAlarm defaultAlarmLevel='watch'><EnumerationAlarmList><EnumerationAlarm enumerationLabel='OFF' alarmLevel='severe'/><EnumerationAlarm enumerationLabel='SAFE' alarmLevel='normal'/></EnumerationAlarmList></DefaultAlarm></EnumeratedParameterType>",
        "{dangerous: [\"IT'S ON\"], critical: [OFF]}"
    )]
    [InlineData(
        $"<EnumeratedParameterType name='T'>{Labels}<DefaultAlarm><EnumerationAlarmList><EnumerationAlarm enumerationValue='1' alarmLevel='warning'/></EnumerationAlarmList></DefaultAlarm></EnumeratedParameterType>",
        "{dangerous: [SAFE]}"
    )]
    [InlineData(
        "<BooleanParameterType name='T' baseType='Switch'><DefaultAlarm><AlarmConditions><CriticalAlarm><Comparison parameterRef='P' comparisonOperator='!=' value='CLOSED'/></CriticalAlarm></AlarmConditions></DefaultAlarm></BooleanParameterType>",
        "{critical: [false, OPEN]}"
    )]
    [InlineData(
        "<StringParameterType name='T'><DefaultAlarm><StringAlarmList><StringAlarm matchPattern='PANIC' alarmLevel='critical'/></StringAlarmList></DefaultAlarm></StringParameterType>",
        "{critical: [PANIC]}"
    )]
    public async Task Alarms_on_words_become_bad_values(string type, string expected) =>
        Assert.Equal($"{{bad_values: {expected}}}", (await DraftAsync(type)).Parameters["/Sat/P"]);

    [Fact]
    public async Task Contexts_on_one_channels_values_become_modes()
    {
        var draft = await DraftAsync(
            InContexts(
                "<Comparison parameterRef='Mode' value='SAFE'/>",
                "<Comparison parameterRef='Mode' value='0' useCalibratedValue='false'/>",
                "<Comparison parameterRef='Mode' value='SAFE'/>"
            )
        );
        Assert.Equal(
            "{high: {critical: 10}, mode_channel: \"/Sat/Mode\", modes: {SAFE: {high: {critical: 20}}, OFF: {high: {critical: 21}}}}",
            draft.Parameters["/Sat/P"]
        );
    }

    [Theory]
    [InlineData(
        "<ComparisonList><Comparison parameterRef='Mode' value=\"IT'S ON\"/><Comparison parameterRef='Switch' value='CLOSED'/></ComparisonList>",
        true
    )]
    [InlineData(
        "<ComparisonList><Comparison parameterRef='Mode' value=\"IT'S ON\"/><Comparison parameterRef='Switch' value='OPEN'/></ComparisonList>",
        false
    )]
    [InlineData("<Comparison parameterRef='Mode' comparisonOperator='!=' value='OFF'/>", true)]
    [InlineData("<Comparison parameterRef='Mode' comparisonOperator='&lt;=' value='SAFE'/>", false)]
    [InlineData("<Comparison parameterRef='Loads[1]' comparisonOperator='>' value='-1e-7'/>", true)]
    [InlineData(
        "<BooleanExpression><ORedConditions><Condition><ParameterInstanceRef parameterRef='Mode'/><ComparisonOperator>==</ComparisonOperator><Value>OFF</Value></Condition><ANDedConditions><Condition><ParameterInstanceRef parameterRef='Load'/><ComparisonOperator>></ComparisonOperator><ParameterInstanceRef parameterRef='Loads[1]'/></Condition><Condition><ParameterInstanceRef parameterRef='Load'/><ComparisonOperator>==</ComparisonOperator><Value>3</Value></Condition></ANDedConditions></ORedConditions></BooleanExpression>",
        true
    )]
    public async Task A_context_applies_when_its_condition_holds(string match, bool holds)
    {
        var draft = await DraftAsync(InContexts(match));
        Assert.Empty(draft.Skipped);
        Dictionary<string, object> values = new()
        {
            ["/Sat/P"] = 15,
            ["/Sat/Mode"] = "IT'S ON",
            ["/Sat/Switch"] = true,
            ["/Sat/Load"] = 3,
            ["/Sat/Loads[1]"] = 2,
        };
        Assert.Equal(holds ? "normal" : "critical", draft.StateOf("/Sat/P", values));
    }

    [Theory]
    [InlineData(true, "normal")]
    [InlineData("CLOSED", "normal")]
    [InlineData(false, "critical")]
    [InlineData("OPEN", "critical")]
    public async Task A_boolean_selects_its_context_in_either_spelling(object sent, string state)
    {
        const string closed = "<Comparison parameterRef='Switch' value='CLOSED'/>";
        const string loaded = "<Comparison parameterRef='Load' value='3'/>";
        Dictionary<string, object> values = new()
        {
            ["/Sat/P"] = 15,
            ["/Sat/Switch"] = sent,
            ["/Sat/Load"] = 3,
        };
        foreach (var match in new[] { closed, $"<ComparisonList>{closed}{loaded}</ComparisonList>" })
        {
            Assert.Equal(state, (await DraftAsync(InContexts(match))).StateOf("/Sat/P", values));
        }
    }

    [Theory]
    [InlineData("<CustomAlgorithm name='x'/>", "no code is run")]
    [InlineData("<Comparison parameterRef='Mode' value='OFF' instance='-1'/>", "earlier or later sample")]
    [InlineData("<Comparison parameterRef='Load' value='1' useCalibratedValue='false'/>", "raw value")]
    [InlineData("<Comparison parameterRef='Nothing' value='1'/>", "'Nothing' is not defined")]
    [InlineData("<Comparison parameterRef='Mode' value='HALF'/>", "no value 'HALF'")]
    public async Task A_context_that_a_model_cannot_express_is_listed(string match, string reason)
    {
        var draft = await DraftAsync(InContexts(match));
        Assert.Equal("{high: {critical: 10}}", draft.Parameters["/Sat/P"]);
        Assert.Matches($"^2 /Sat/P a context alarm is left out: .*{reason}", Assert.Single(draft.Skipped));
    }

    [Theory]
    [InlineData(
        "<DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive='1,5'/></StaticAlarmRanges></DefaultAlarm>",
        "must be a number"
    )]
    [InlineData(
        "<DefaultAlarm><StaticAlarmRanges><WarningRange minExclusive='5' maxExclusive='5'/></StaticAlarmRanges></DefaultAlarm>",
        "no value normal"
    )]
    [InlineData("<DefaultAlarm><ChangeAlarmRanges/></DefaultAlarm>", "rate of change")]
    [InlineData(
        "<DefaultAlarm disabled='true'><StaticAlarmRanges><WarningRange maxInclusive='1'/></StaticAlarmRanges></DefaultAlarm>",
        "disabled"
    )]
    [InlineData(
        "<DefaultAlarm minViolations='9999999'><StaticAlarmRanges><WarningRange maxInclusive='1'/></StaticAlarmRanges></DefaultAlarm>",
        "a model cannot hold it"
    )]
    public async Task An_unusable_alarm_costs_only_its_own_parameter(string alarm, string reason)
    {
        var draft = await DraftAsync(Number("T", alarm));
        Assert.Equal(["/Sat/Good"], draft.Parameters.Keys);
        Assert.Contains(reason, Assert.Single(draft.Skipped));
    }

    private static string InContexts(params string[] matches)
    {
        var contexts = matches.Select(
            (match, index) => $"<ContextAlarm>{Below(20 + index)}<ContextMatch>{match}</ContextMatch></ContextAlarm>"
        );
        return Number("T", $"{Alarm(Below(10))}<ContextAlarmList>{string.Concat(contexts)}</ContextAlarmList>");
    }

    private static Task<Drafted> DraftAsync(string types)
    {
        string[] others = ["Good", "Mode", "Switch", "Load", "Loads"];
        var parameters = Parameter("P", "T") + string.Concat(others.Select(name => Parameter(name, name)));
        return Drafted.OfTextAsync(Xtce.System("Sat", types + OtherTypes + Limited("Good", 1), parameters));
    }
}
