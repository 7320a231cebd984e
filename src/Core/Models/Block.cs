using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>Says whether a block's reserves are switched off (cold) or powered (hot) while they are idle.</summary>
internal enum Standby
{
    Cold,
    Hot,
}

/// <summary>One function of an asset, which a primary unit or one of its reserves performs.</summary>
internal sealed record Block
{
    public const double DefaultInitialReliability = 0.996;

    public required string Id { get; init; }

    /// <summary>The data sheet's mean time between failures. Null means no random failures.</summary>
    public TimeSpan? Mtbf { get; init; }

    /// <summary>How many observed failures the data sheet's MTBF is worth: the shape of its gamma prior.</summary>
    public double MtbfWeight { get; init; } = 1;

    /// <summary>Samples of how long a failure can last before it does harm.</summary>
    public IReadOnlyList<TimeSpan> CriticalTimes { get; init; } = [];

    /// <summary>The probability that a unit works when it is first needed.</summary>
    public double InitialReliability { get; init; } = DefaultInitialReliability;

    public int Reserves { get; init; }

    /// <summary>The id of the store whose spares the block shares. Those it draws follow its own units.</summary>
    public string? Spares { get; init; }

    /// <summary>The highest number that a unit of the block can have.</summary>
    public int MaxUnit => Spares is null ? Reserves : SpareStore.MaxUnit;

    /// <summary>The named units. The list is empty if the model gives only a number of reserves.</summary>
    public IReadOnlyList<UnitDescription> Units { get; init; } = [];

    /// <summary>The channel that names the active unit.</summary>
    public string? ActiveChannel { get; init; }

    /// <summary>The channel that is 0 while the block is not in use. Null means that it always is.</summary>
    public DerivedChannel? InUse { get; init; }

    public Standby Standby { get; init; }

    /// <summary>The ids of the blocks that this one supplies, and that suffer when it drifts.</summary>
    public IReadOnlyList<string> Feeds { get; init; } = [];

    public Ageing Ageing { get; init; } = new();

    public SwitchRule Switch { get; init; } = new();

    public IReadOnlyList<Parameter> Parameters { get; init; } = [];

    public TimeSpan StaleAfter { get; init; } = AssetModel.DefaultStaleAfter;

    /// <summary>Every channel on which any of the block's units reports a parameter.</summary>
    public IEnumerable<ChannelPlace> Places
    {
        get
        {
            foreach (var (index, parameter) in Parameters.Index())
            {
                var ownChannels = Enumerable.Range(0, Units.Count).Select(unit => OwnChannel(unit, parameter)).ToList();
                var isSharedChannelUsed = ownChannels.Count == 0 || ownChannels.Contains(null);
                if (isSharedChannelUsed)
                {
                    yield return new ChannelPlace(parameter, index, Owner: null);
                }

                foreach (var (unit, channel) in ownChannels.Index())
                {
                    if (channel is not null)
                    {
                        yield return new ChannelPlace(parameter with { Channel = channel }, index, unit);
                    }
                }
            }
        }
    }

    /// <summary>
    /// The parameters as telemetry carries them: once for each channel, and under that channel's name.
    /// </summary>
    public IEnumerable<Parameter> ReportedParameters => Places.Select(place => place.Parameter);

    /// <summary>The channels that carry the conditions of any parameter, for any unit.</summary>
    public IEnumerable<string> ConditionChannels =>
        Parameters
            .SelectMany(parameter => parameter.Conditions)
            .SelectMany(name => Enumerable.Range(0, Reserves + 1).Select(unit => ChannelOf(unit, name)))
            .Distinct();

    public static bool IsSameUnitName(string first, string second) =>
        first.Equals(second, StringComparison.OrdinalIgnoreCase);

    /// <summary>The channel on which only this unit reports the parameter; null when it uses the shared one.</summary>
    public string? OwnChannel(int unit, Parameter parameter) =>
        unit < Units.Count ? Units[unit].Channels.GetValueOrDefault(parameter.Channel) : null;

    /// <summary>The channel on which a unit reports what the model calls by this name.</summary>
    public string ChannelOf(int unit, string name) =>
        unit < Units.Count ? Units[unit].Channels.GetValueOrDefault(name, name) : name;

    public string UnitName(int unit) =>
        unit < Units.Count ? Units[unit].Name : unit.ToString(CultureInfo.InvariantCulture);

    /// <summary>The unit with this name, or else with this number; null when the block has none.</summary>
    public int? FindUnit(string word)
    {
        for (var unit = 0; unit < Units.Count; unit++)
        {
            if (IsSameUnitName(Units[unit].Name, word))
            {
                return unit;
            }
        }

        var isNumber = double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        var isUnitNumber = isNumber && double.IsInteger(number) && number >= 0 && number <= MaxUnit;
        return isUnitNumber ? (int)number : null;
    }

    /// <summary>The unit that an event names; null when it names none, or none that the block has.</summary>
    public int? UnitOf(BlockEvent report)
    {
        if (report.UnitName is { } name)
        {
            return FindUnit(name);
        }

        return report.Unit <= MaxUnit ? report.Unit : null;
    }

    /// <summary>Lists the valid unit numbers and names, for an error message.</summary>
    public string UnitChoices()
    {
        if (Units.Count == 0)
        {
            return $"from 0 to {MaxUnit}";
        }

        var names = string.Join(", ", Units.Select(unit => unit.Name));
        return $"from 0 to {MaxUnit}, or {DisplayText.Printable(names)}";
    }
}
