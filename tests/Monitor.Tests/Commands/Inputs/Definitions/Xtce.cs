namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

/// <summary>Writes small XTCE files.</summary>
internal static class Xtce
{
    public static string System(string name, string types = "", string parameters = "", string inner = "") =>
        $"""
            <SpaceSystem name="{name}" xmlns="http://www.omg.org/spec/XTCE/20180204" xmlns:xi="http://www.w3.org/2001/XInclude">
            <TelemetryMetaData><ParameterTypeSet>{types}</ParameterTypeSet>
            <ParameterSet>{parameters}</ParameterSet></TelemetryMetaData>{inner}</SpaceSystem>
            """;

    public static string Parameter(string name, string type) => $"<Parameter name='{name}' parameterTypeRef='{type}'/>";

    public static string Number(string name, string content) =>
        $"<FloatParameterType name='{name}'>{content}</FloatParameterType>";

    public static string Ranges(string ranges, string attributes = "") =>
        $"<StaticAlarmRanges {attributes}>{ranges}</StaticAlarmRanges>";

    public static string Alarm(string content) => $"<DefaultAlarm>{content}</DefaultAlarm>";

    public static string Below(double max) =>
        Ranges(FormattableString.Invariant($"<CriticalRange maxExclusive='{max}'/>"));

    /// <summary>A type whose values are critical from this one up.</summary>
    public static string Limited(string name, double max) => Number(name, Alarm(Below(max)));
}
