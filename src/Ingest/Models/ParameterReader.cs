using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads a block's <c>parameters</c>.</summary>
internal static class ParameterReader
{
    public static List<Parameter> ReadAll(YamlValue? section, Inherited inherited)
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

    private static Parameter Read(YamlValue item, Inherited inherited)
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
            "bad_values",
            "valid"
        );
        inherited = inherited.With(keys["persistence"], keys["stale_after"]);
        var envelope = ReadEnvelope(keys, null);
        var modes = keys["modes"];
        var badValues = keys["bad_values"];
        if (badValues is not null && (keys["nominal"] ?? keys["low"] ?? keys["high"] ?? modes) is { } numeric)
        {
            numeric.Error($"a status with bad_values cannot also have '{numeric.Key}'");
        }

        if (keys["mode_channel"] is not null)
        {
            keys.Required("modes");
        }

        var graded = badValues?.Entries is null ? null : badValues.Mapping("dangerous", "critical");
        return new Parameter
        {
            Channel = keys.Required("channel")?.Name(Names.Fault) ?? "",
            Unit = keys["unit"]?.Text(),
            Envelope = envelope,
            Valid = keys["valid"] is { } valid ? ReadValid(valid, envelope) : null,
            Period = keys["period"]?.Duration(),
            Persistence = inherited.Persistence,
            StaleAfter = inherited.StaleAfter,
            ModeChannel = modes is null ? null : keys.Required("mode_channel")?.Name(Names.Fault),
            Modes = (modes?.Pairs() ?? []).ToDictionary(
                mode => mode.Key,
                mode => ReadEnvelope(mode.Mapping("nominal", "low", "high"), keys["nominal"])
            ),
            DangerousValues = Words(graded?["dangerous"]),
            CriticalValues = Words(graded is null ? badValues : graded["critical"]),
        };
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
        else if (envelope.HasLimits && !valid.Contains(envelope.Nominal))
        {
            section.Error($"the nominal value {DisplayText.Number(envelope.Nominal)} must itself be valid");
        }

        return valid;
    }

    private static List<string> Words(YamlValue? list) =>
        [.. (list?.List() ?? []).Select(word => word.Text()).OfType<string>()];

    private static Envelope ReadEnvelope(YamlMapping keys, YamlValue? usualNominal)
    {
        var given = keys["nominal"] ?? usualNominal;
        var nominal = ((keys["low"] ?? keys["high"]) is null ? given : given ?? keys.Required("nominal"))?.Number();
        return new Envelope(nominal ?? 0, ReadLimits(keys["low"], nominal, -1), ReadLimits(keys["high"], nominal, 1));
    }

    private static Limits? ReadLimits(YamlValue? side, double? nominal, int direction)
    {
        if (side is null)
        {
            return null;
        }

        var keys = side.Mapping("dangerous", "switch", "critical");
        var dangerous = keys["dangerous"]?.Number();
        var switchLimit = keys["switch"]?.Number();
        var critical = keys.Required("critical")?.Number();
        if (critical is not { } limit || nominal is not { } start)
        {
            return null;
        }

        if ((limit - start) * direction <= 0)
        {
            keys["critical"]
                ?.Error(
                    $"the {side.Key} critical limit {DisplayText.Number(limit)} must lie {(direction < 0 ? "below" : "above")} the nominal value {DisplayText.Number(start)}"
                );
            return null;
        }

        foreach (var (name, value) in new[] { ("dangerous", dangerous), ("switch", switchLimit) })
        {
            if (value is { } inner && (inner - start) / (limit - start) is <= 0 or > 1)
            {
                keys[name]
                    ?.Error(
                        $"the {side.Key} {name} limit {DisplayText.Number(inner)} must lie between the nominal value {DisplayText.Number(start)} and the critical limit {DisplayText.Number(limit)}"
                    );
            }
        }

        return new Limits(dangerous ?? start + (Limits.DangerousShare * (limit - start)), switchLimit, limit);
    }
}
