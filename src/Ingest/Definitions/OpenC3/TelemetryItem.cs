using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Definitions.OpenC3;

/// <summary>One item of a telemetry packet, with the statements that give it limits and states.</summary>
/// <param name="definition">The statement that defines the item.</param>
internal sealed class TelemetryItem(Statement definition)
{
    /// <summary>The channel that names the limits set in force. OpenC3 has one set for all its targets.</summary>
    public const string LimitsSetChannel = "LIMITS_SET";

    private const string DefaultSet = "DEFAULT";

    // The arguments of LIMITS are the set, the persistence, ENABLED or DISABLED, four limits, and perhaps two more.
    private const int PersistenceArgument = 1;
    private const int EnabledArgument = 2;
    private const int FirstLimitArgument = 3;
    private const int RedAndYellowLimits = 4;
    private const int AllLimits = 6;

    private const int StateColourArgument = 2;

    private readonly List<Statement> _limits = [];
    private readonly List<Statement> _states = [];
    private string? _unit;
    private string? _description = definition.Remark(DescriptionArgument(definition.Keyword));

    public Statement Definition { get; } = definition;

    private bool HasAlarms => _limits.Count > 0 || _states.Any(state => state.Arguments.Count > StateColourArgument);

    public void Apply(Statement statement)
    {
        switch (statement.Keyword)
        {
            case "LIMITS":
                _limits.Add(statement);
                break;
            case "STATE":
                _states.Add(statement);
                break;
            case "UNITS":
                _unit = statement.IsInCode ? null : statement.Remark(1);
                break;
            case "DESCRIPTION":
                _description = statement.Remark(0);
                break;
        }
    }

    /// <param name="packet">The statement that defines the item's packet.</param>
    public void AddTo(MissionDatabase database, Statement packet, DefinedParameter parameter)
    {
        if (!HasAlarms)
        {
            database.CountWithoutAlarms(parameter.Channel);
            return;
        }

        try
        {
            // Each of these fails if only Ruby could tell that the item exists, or what it is called.
            Definition.Argument(0);
            packet.Argument(1);
            if (Definition.Keyword.Contains("ARRAY", StringComparison.Ordinal))
            {
                throw Definition.Unusable("the limits of an array are not read");
            }

            parameter = parameter with { Description = _description };
            if (_limits.Count == 0)
            {
                database.Add(WithStates(parameter));
            }
            else
            {
                AddWithLimits(database, parameter);
            }
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, parameter.Channel);
        }
    }

    /// <summary>
    /// The description follows the name, the size, the type, and whichever of three more the keyword has.
    /// </summary>
    private static int DescriptionArgument(string keyword)
    {
        const int nameSizeAndType = 3;
        var bitOffset = keyword.StartsWith("APPEND_", StringComparison.Ordinal) ? 0 : 1;
        var idOrArraySize = keyword is "ITEM" or "APPEND_ITEM" ? 0 : 1;
        return nameSizeAndType + bitOffset + idOrArraySize;
    }

    /// <summary>A later statement replaces an earlier one for the same set or state.</summary>
    private static OrderedDictionary<string, Statement> LastOfEach(List<Statement> statements)
    {
        var byName = new OrderedDictionary<string, Statement>();
        foreach (var statement in statements)
        {
            byName[statement.Argument(0).ToUpperInvariant()] = statement;
        }

        return byName;
    }

    private static bool IsEnabled(Statement limits) =>
        limits.Argument(EnabledArgument).ToUpperInvariant() switch
        {
            "ENABLED" => true,
            "DISABLED" => false,
            _ => throw limits.Unusable("the third argument of LIMITS must be ENABLED or DISABLED"),
        };

    private static DefinedLimits ReadLimits(Statement limits)
    {
        var kind = limits.Argument(FirstLimitArgument).ToUpperInvariant();
        if (kind is "SEQUENCE" or "CHANGE" or "STATIC")
        {
            throw limits.Unusable($"{kind} limits compare a value with the one before it, and are not drafted");
        }

        var count = limits.Arguments.Count - FirstLimitArgument;
        if (count is not (RedAndYellowLimits or AllLimits))
        {
            throw limits.Unusable($"LIMITS takes four or six limits, but has {count}");
        }

        var values = Enumerable.Range(FirstLimitArgument, count).Select(limits.Number).ToList();
        var low = new DefinedSide(Dangerous: values[1], Critical: values[0]);
        var high = new DefinedSide(Dangerous: values[2], Critical: values[3]);
        if (low.Critical > low.Dangerous || low.Dangerous >= high.Dangerous || high.Dangerous > high.Critical)
        {
            throw limits.Unusable("the limits must rise from red low through yellow low and yellow high to red high");
        }

        double? middleOfGreen =
            count == AllLimits ? DefinedNumber.Round(double.Lerp(values[^2], values[^1], 0.5)) : null;
        var isBetweenLimits = middleOfGreen > low.Dangerous && middleOfGreen < high.Dangerous;
        return new DefinedLimits(low, high, isBetweenLimits ? middleOfGreen : null);
    }

    private DefinedParameter WithStates(DefinedParameter parameter)
    {
        var coloured = LastOfEach(_states).Where(state => state.Value.Arguments.Count > StateColourArgument);
        var byColour = coloured.ToLookup(state => ColourOf(state.Value), state => state.Key);
        return parameter with { DangerousValues = [.. byColour["YELLOW"]], CriticalValues = [.. byColour["RED"]] };

        static string ColourOf(Statement state)
        {
            var colour = state.Argument(StateColourArgument).ToUpperInvariant();
            var isKnown = colour is "GREEN" or "YELLOW" or "RED";
            return isKnown ? colour : throw state.Unusable($"'{colour}' is not GREEN, YELLOW or RED");
        }
    }

    private void AddWithLimits(MissionDatabase database, DefinedParameter parameter)
    {
        var sets = LastOfEach(_limits);
        if (!sets.Remove(DefaultSet, out var byDefault))
        {
            throw _limits[0].Unusable($"it has no {DefaultSet} limits");
        }

        if (!IsEnabled(byDefault))
        {
            database.SkipDisabled(byDefault.Place, parameter.Channel);
            return;
        }

        var limits = ReadLimits(byDefault);
        var persistence = Math.Max(1, (int)byDefault.Number(PersistenceArgument));
        var contexts = new List<DefinedContext>();
        foreach (var (name, set) in sets)
        {
            try
            {
                var when = ConditionText.Compare(LimitsSetChannel, "==", name);
                contexts.Add(new DefinedContext(name, when, ReadLimits(set)));
                if (!IsEnabled(set) || set.Number(PersistenceArgument) != persistence)
                {
                    var used = $"enabled, with a persistence of {DisplayText.Count(persistence, "sample")}";
                    database.Skip(set.Place, parameter.Channel, $"the set {name} is taken like {DefaultSet}: {used}");
                }
            }
            catch (UnusableException unusable)
            {
                database.Skip(unusable.Place, parameter.Channel, $"the set {name} is left out: {unusable.Message}");
            }
        }

        database.Add(parameter with { Unit = _unit, Limits = limits, Persistence = persistence, Contexts = contexts });
    }
}
