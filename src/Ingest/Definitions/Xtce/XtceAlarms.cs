using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Gives one value the alarms, valid range and unit of measure of its type.</summary>
internal sealed class XtceAlarms(XtceNames names, MissionDatabase database)
{
    private readonly XtceConditions _conditions = new(names);

    public DefinedParameter Apply(XtceType type, DefinedParameter parameter)
    {
        var defaultAlarm = type.DefaultAlarm;
        if (defaultAlarm is not null && IsDisabled(defaultAlarm))
        {
            database.SkipDisabled(defaultAlarm.Element.Place, parameter.Channel);
            defaultAlarm = null;
        }

        if (type.IsNumeric)
        {
            return ApplyNumeric(type, defaultAlarm, parameter);
        }

        if (!type.IsEnumerated && !type.IsBoolean && !type.IsString)
        {
            throw type.Element.Unusable($"the alarms of a <{type.Element.Tag}> are not read");
        }

        foreach (var context in type.ContextAlarms)
        {
            database.Skip(context.Element.Place, parameter.Channel, "bad values cannot depend on a context");
        }

        if (defaultAlarm is null)
        {
            return parameter;
        }

        var reader = new StatusAlarmReader(_conditions, database, new XtceValue(parameter.Channel, type));
        return reader.Read(defaultAlarm, parameter) with { Persistence = MinViolations(defaultAlarm) };
    }

    private static bool IsDisabled(ScopedElement alarm) => alarm.Element.Flag("disabled", byDefault: false);

    private static int? MinViolations(ScopedElement alarm) =>
        alarm.Element.Number("minViolations") is { } count ? Math.Max(1, (int)count) : null;

    private DefinedParameter ApplyNumeric(XtceType type, ScopedElement? defaultAlarm, DefinedParameter parameter)
    {
        var channel = parameter.Channel;
        var valid = ReadValidRange(type, channel);
        var contextAlarms = type.ContextAlarms.Where(alarm => !IsDisabled(alarm)).ToList();
        return parameter with
        {
            Unit = type.Unit,
            Valid = valid,
            Limits = defaultAlarm is null ? DefinedLimits.None : ReadLimits(defaultAlarm, channel, valid),
            Contexts = [.. contextAlarms.Select(alarm => ReadContext(alarm, channel, valid)).OfType<DefinedContext>()],
            Persistence = ReadPersistence([.. contextAlarms.Prepend(defaultAlarm).OfType<ScopedElement>()], channel),
        };
    }

    private DefinedLimits ReadLimits(ScopedElement alarm, string channel, ValidRange? valid) =>
        new NumericAlarmReader(_conditions, database, channel).Read(alarm, valid);

    private DefinedContext? ReadContext(ScopedElement alarm, string channel, ValidRange? valid)
    {
        try
        {
            var match = alarm.Element.Child("ContextMatch") ?? throw alarm.Element.Unusable("it has no <ContextMatch>");
            var when = _conditions.Translate(alarm with { Element = match });
            return new DefinedContext(alarm.Element["name"], when, ReadLimits(alarm, channel, valid));
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable.Place, channel, $"a context alarm is left out: {unusable.Message}");
            return null;
        }
    }

    /// <summary>A parameter has one persistence, so the first alarm that states one decides.</summary>
    private int? ReadPersistence(List<ScopedElement> alarms, string channel)
    {
        var persistence = alarms.Select(MinViolations).FirstOrDefault(count => count is not null);
        foreach (var other in alarms.Where(alarm => MinViolations(alarm) is { } count && count != persistence))
        {
            database.Skip(
                other.Element.Place,
                channel,
                $"this minViolations is not used; {persistence} holds throughout"
            );
        }

        return persistence;
    }

    private ValidRange? ReadValidRange(XtceType type, string channel)
    {
        // The set belongs to the types of arguments, but some tools write it for parameters too.
        var set = type.Find("ValidRangeSet")?.Element;
        if (set is { Children.Count: > 1 })
        {
            database.Skip(set.Place, channel, "its valid values are more than one range");
            return null;
        }

        if ((type.Find("ValidRange")?.Element ?? set?.Child("ValidRange")) is not { } range)
        {
            return null;
        }

        // XTCE 1.1 has this attribute on the type, and 1.2 on the range.
        const string attribute = "validRangeAppliesToCalibrated";
        var isRaw = (range[attribute] ?? set?[attribute] ?? type.Attribute(attribute)) is "false" or "0";
        if (isRaw && type.HasCalibrator)
        {
            database.Skip(range.Place, channel, "its valid range is for the raw value, before calibration");
            return null;
        }

        var minExclusive = range.Number("minExclusive");
        var maxExclusive = range.Number("maxExclusive");
        double?[] excluded = [minExclusive, maxExclusive];
        var valid = new ValidRange(
            range.Number("minInclusive") ?? minExclusive,
            range.Number("maxInclusive") ?? maxExclusive,
            [.. excluded.OfType<double>()]
        );
        if (valid.Min > valid.Max)
        {
            database.Skip(range.Place, channel, "the minimum of its valid range lies above the maximum");
            return null;
        }

        return valid is { Min: null, Max: null } ? null : valid;
    }
}
