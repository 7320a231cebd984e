using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>Writes a database's parameter in the YAML of a model.</summary>
internal static class ParameterText
{
    /// <summary>A description is cut to this length, so that it fits beside the channel.</summary>
    private const int MaxDescriptionCharacters = 100;

    /// <summary>Writes the parameter as an item of a list, in lines that are not yet indented.</summary>
    public static IEnumerable<string> Lines(DefinedParameter parameter)
    {
        var description = parameter.Description?.ReplaceLineEndings(" ").Trim() ?? "";
        var comment =
            description.Length > 0 ? $"  # {DisplayText.Printable(description, MaxDescriptionCharacters)}" : "";
        yield return $"- channel: {YamlFlow.Of(parameter.Channel)}{comment}";
        foreach (var setting in Settings(parameter))
        {
            if (setting.BlockLines is null)
            {
                yield return $"  {setting}";
                continue;
            }

            yield return $"  {setting.Key}:";
            foreach (var line in setting.BlockLines)
            {
                yield return $"    {line}";
            }
        }
    }

    public static string Flow(DefinedParameter parameter) =>
        Mapping(Settings(parameter).Prepend(new Setting("channel", YamlFlow.Of(parameter.Channel))));

    /// <summary>Writes everything but the channel, on one line.</summary>
    public static string SettingsFlow(DefinedParameter parameter) => Mapping(Settings(parameter));

    private static string Mapping<T>(IEnumerable<T> entries) => $"{{{string.Join(", ", entries)}}}";

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private static IEnumerable<Setting> Settings(DefinedParameter parameter)
    {
        Setting?[] settings =
        [
            parameter.Unit is { } unit ? new("unit", YamlFlow.Of(unit)) : null,
            .. LimitSettings(parameter.Limits, parameter),
            parameter.Valid is { } valid ? new("valid", ValidRange(valid)) : null,
            BadValues(parameter),
            Number("persistence", parameter.Persistence),
            .. ContextSettings(parameter),
        ];
        return settings.OfType<Setting>();
    }

    private static Setting? Number(string key, double? value) =>
        value is { } number ? new Setting(key, DefinedNumber.Text(number)) : null;

    private static Setting? Words(string key, IReadOnlyList<string> words) =>
        words.Count > 0 ? new Setting(key, List(words.Select(YamlFlow.Of))) : null;

    private static string MappingOf(params Setting?[] settings) => Mapping(settings.OfType<Setting>());

    private static Setting?[] LimitSettings(DefinedLimits limits, DefinedParameter parameter)
    {
        Setting? Side(string key, DefinedSide? side)
        {
            if (side is null)
            {
                return null;
            }

            // Given a nominal value, the model would make up a dangerous limit in place of one that is left out.
            var isImplied = side.Dangerous == side.Critical && (limits.Nominal ?? parameter.Limits.Nominal) is null;
            var dangerous = isImplied ? null : Number("dangerous", side.Dangerous);
            return new Setting(key, MappingOf(dangerous, Number("critical", side.Critical)));
        }

        return [Number("nominal", limits.Nominal), Side("low", limits.Low), Side("high", limits.High)];
    }

    private static string ValidRange(ValidRange valid) =>
        MappingOf(
            Number("min", valid.Min),
            Number("max", valid.Max),
            Words("except", [.. valid.Except.Select(DefinedNumber.Text)])
        );

    private static Setting? BadValues(DefinedParameter parameter)
    {
        var dangerous = Words("dangerous", parameter.DangerousValues);
        var critical = Words("critical", parameter.CriticalValues);
        return (dangerous ?? critical) is null ? null : new Setting("bad_values", MappingOf(dangerous, critical));
    }

    private static Setting[] ContextSettings(DefinedParameter parameter)
    {
        var contexts = parameter.Contexts;
        if (contexts.Count == 0)
        {
            return [];
        }

        if (ConditionText.SharedModeChannel(contexts.Select(context => context.When)) is not { } channel)
        {
            var items = contexts.Select((_, index) => Context(parameter, index)).ToList();
            return [new Setting("contexts", List(items), items.ConvertAll(item => $"- {item}"))];
        }

        // Of two contexts for one value, the first applies.
        var modes = contexts
            .SelectMany(context => context.When.Mode!.Values.Select(value => (Value: value, context.Limits)))
            .DistinctBy(mode => mode.Value, StringComparer.OrdinalIgnoreCase)
            .Select(mode => $"{YamlFlow.Of(mode.Value)}: {MappingOf(LimitSettings(mode.Limits, parameter))}")
            .ToList();
        return [new Setting("mode_channel", YamlFlow.Of(channel)), new Setting("modes", Mapping(modes), modes)];
    }

    private static string Context(DefinedParameter parameter, int index)
    {
        var contexts = parameter.Contexts;
        var context = contexts[index];
        var taken = contexts.Take(index).Select(earlier => earlier.Name ?? "").Append(DerivedChannel.NoContext);
        Setting? name = null;
        if (
            context.Name is { } given
            && Names.Fault(given) is null
            && !taken.Any(other => Sample.SameWord(other, given))
        )
        {
            name = new Setting("name", YamlFlow.Of(given));
        }

        return MappingOf([
            name,
            new("when", YamlFlow.Of(context.When.Expression)),
            .. LimitSettings(context.Limits, parameter),
        ]);
    }

    /// <param name="BlockLines">The same value in several lines, if it reads better so.</param>
    private sealed record Setting(string Key, string Flow, List<string>? BlockLines = null)
    {
        public override string ToString() => $"{Key}: {Flow}";
    }
}
