using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads a block's <c>parameters</c>.</summary>
internal static class ParameterReader
{
    public static List<Parameter> ReadAll(YamlValue? section, InheritedSettings inherited)
    {
        var parameters = new List<Parameter>();
        var channels = new HashSet<string>();
        foreach (var item in section?.List() ?? [])
        {
            var parameter = Read(item with { Key = "a parameter" }, inherited);
            if (!channels.Add(parameter.Channel) && parameter.Channel.Length > 0)
            {
                item.Error($"the channel '{parameter.Channel}' stands twice in this block");
            }

            parameters.Add(parameter);
        }

        return parameters;
    }

    private static Parameter Read(YamlValue item, InheritedSettings inherited)
    {
        var keys = item.Mapping(
            "channel",
            "unit",
            "nominal",
            "period",
            "low",
            "high",
            "persistence",
            "stale_after",
            "mode_channel",
            "modes",
            "contexts",
            "bad_values",
            "valid",
            "missing",
            "flat_after",
            "conditions"
        );
        inherited = inherited.With(keys["persistence"], keys["stale_after"]);
        var envelope = EnvelopeReader.Read(keys);
        var modes = keys["modes"];
        var badValues = keys["bad_values"];
        var numericSetting = keys["nominal"] ?? keys["low"] ?? keys["high"] ?? modes ?? keys["conditions"];
        if (badValues is not null && numericSetting is not null)
        {
            numericSetting.Error($"a status with bad_values cannot also have '{numericSetting.Key}'");
        }

        if (keys["mode_channel"] is not null)
        {
            keys.Required("modes");
        }

        // bad_values is either a list of critical values, or a mapping with a list for each grade.
        var graded = badValues?.Entries is null ? null : badValues.Mapping("dangerous", "critical");
        var parameter = new Parameter
        {
            Channel = keys.Required("channel")?.Name(Names.Fault) ?? "",
            Unit = keys["unit"]?.Text(),
            Envelope = envelope,
            Valid = keys["valid"] is { } valid ? ReadValid(valid, envelope) : null,
            MissingCodes = [.. (keys["missing"]?.List() ?? []).Select(code => code.Number()).OfType<double>()],
            Period = keys["period"]?.Duration(),
            FlatAfter = keys["flat_after"]?.Duration(),
            Conditions = ReadConditions(keys["conditions"], keys["channel"]?.Scalar),
            Persistence = inherited.Persistence,
            StaleAfter = inherited.StaleAfter,
            ModeChannel = modes is null ? null : keys.Required("mode_channel")?.Name(Names.Fault),
            Modes = (modes?.Pairs() ?? []).ToDictionary(
                mode => mode.Key,
                mode => EnvelopeReader.Read(mode.Mapping("nominal", "low", "high"), keys["nominal"])
            ),
            DangerousValues = Words(graded?["dangerous"]),
            CriticalValues = Words(graded is null ? badValues : graded["critical"]),
        };
        return ContextReader.Read(keys, parameter);
    }

    private static List<string> ReadConditions(YamlValue? section, string? ownChannel)
    {
        List<string> conditions = [];
        foreach (var item in section?.List() ?? [])
        {
            if (item.Name(Names.Fault) is not { } channel)
            {
                continue;
            }

            if (channel == ownChannel)
            {
                item.Error($"'{channel}' cannot be a condition of itself");
            }
            else if (conditions.Contains(channel))
            {
                item.Error($"the condition '{channel}' stands twice");
            }

            conditions.Add(channel);
        }

        if (conditions.Count > Parameter.MaxConditions)
        {
            section!.Error($"a parameter may have at most {Parameter.MaxConditions} conditions");
        }

        return conditions;
    }

    private static ValidRange ReadValid(YamlValue section, Envelope envelope)
    {
        var keys = section.Mapping("min", "max", "except");
        var codes = (keys["except"]?.List() ?? []).Select(code => code.Number()).OfType<double>();
        var valid = new ValidRange(keys["min"]?.Number(), keys["max"]?.Number(), [.. codes]);
        if (valid.Min > valid.Max)
        {
            section.Error("valid's min must not be above its max");
        }
        else if (envelope is { HasLimits: true, LearnsNominal: false } && !valid.Contains(envelope.Nominal))
        {
            section.Error($"the nominal value {DisplayText.Number(envelope.Nominal)} must itself be valid");
        }

        return valid;
    }

    private static List<string> Words(YamlValue? list) =>
        [.. (list?.List() ?? []).Select(word => word.Text()).OfType<string>()];
}
