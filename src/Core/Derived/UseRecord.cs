using System.Text.Json.Serialization;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Derived;

/// <summary>Whether a block runs. One with no <c>in_use</c> always does.</summary>
internal enum Use
{
    InUse,
    Idle,
    Unknown,
}

/// <summary>A change of use, with the time in use and the time of known use before it.</summary>
internal sealed record UseChange(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("use")] Use Use,
    [property: JsonPropertyName("used")] TimeSpan Used,
    [property: JsonPropertyName("known")] TimeSpan Known
);

/// <summary>The stored record of when a block was in use.</summary>
/// <remarks>
/// It gives the block a <i>use clock</i>, which starts at the time of the first record and runs only during use. Trends
/// are kept by that clock. The use is unknown from when its inputs go stale, and such time does not count.
/// </remarks>
internal sealed class UseRecord
{
    /// <summary>The number of changes that are kept. The use before the oldest is unknown.</summary>
    public const int MaxChanges = 256;

    /// <summary>The latest changes, in time order.</summary>
    [JsonPropertyName("changes")]
    public List<UseChange> Changes { get; init; } = [];

    /// <summary>The time of the first record.</summary>
    [JsonPropertyName("since")]
    public DateTime Since { get; set; }

    /// <summary>The time of the newest record.</summary>
    [JsonPropertyName("at")]
    public DateTime HeardAt { get; set; }

    /// <summary>When the newest record goes stale.</summary>
    [JsonPropertyName("expires")]
    public DateTime Expires { get; set; }

    /// <summary>The use that was recorded last.</summary>
    [JsonIgnore]
    public Use Last => Changes.Count > 0 ? Changes[^1].Use : Use.Unknown;

    public Use At(DateTime time) => time >= Expires ? Use.Unknown : ChangeBy(time)?.Use ?? Use.Unknown;

    /// <summary>Records the value of the block's <c>in_use</c>. A late one is ignored.</summary>
    /// <returns>Whether that changed the use.</returns>
    public bool Add(in DerivedResult result, DateTime expires)
    {
        var time = result.Time;
        if (time < HeardAt)
        {
            return false;
        }

        if (Changes.Count == 0)
        {
            Since = time;
        }
        else if (time > Expires && Last != Use.Unknown)
        {
            Change(Expires, Use.Unknown);
        }

        var use = UseOf(result.Value);
        var isChange = Changes.Count == 0 || use != Last;
        if (isChange)
        {
            Change(time, use);
        }

        HeardAt = time;
        Expires = Times.Later(time, expires);
        return isChange;
    }

    /// <summary>Takes back what was recorded from a time on, so that it can be recorded anew.</summary>
    public void RetractFrom(DateTime time)
    {
        if (time > HeardAt)
        {
            return;
        }

        // The oldest change carries the totals, and stays.
        while (Changes.Count > 1 && Changes[^1].Time >= time)
        {
            Changes.RemoveAt(Changes.Count - 1);
        }

        HeardAt = Times.Later(time, Changes[^1].Time);
        Expires = HeardAt;
    }

    /// <summary>Drops the older half of the changes, if the record is full.</summary>
    public void Trim() => Changes.RemoveRange(0, Changes.Count >= MaxChanges ? MaxChanges / 2 : 0);

    /// <summary>The time in use up to a time.</summary>
    public TimeSpan UsedBy(DateTime time)
    {
        if (ChangeBy(time) is not { } change)
        {
            return Changes.Count > 0 ? Changes[0].Used : TimeSpan.Zero;
        }

        return change.Use == Use.InUse ? change.Used + Lasted(change, time) : change.Used;
    }

    /// <summary>The time up to a time for which the use is known.</summary>
    public TimeSpan KnownBy(DateTime time)
    {
        if (ChangeBy(time) is not { } change)
        {
            return Changes.Count > 0 ? Changes[0].Known : TimeSpan.Zero;
        }

        return change.Use == Use.Unknown ? change.Known : change.Known + Lasted(change, time);
    }

    /// <summary>When the time in use reached this much, or will if the use goes on. Otherwise the largest time.</summary>
    public DateTime TimeWhenUsed(TimeSpan used)
    {
        var index = Changes.Count - 1;
        while (index > 0 && Changes[index].Used >= used)
        {
            index--;
        }

        if (index < 0)
        {
            return DateTime.MaxValue;
        }

        var change = Changes[index];
        if (change.Used >= used)
        {
            return change.Time;
        }

        return change.Use == Use.InUse ? change.Time + (used - change.Used) : DateTime.MaxValue;
    }

    /// <summary>What the use clock read at a time.</summary>
    public DateTime ClockAt(DateTime time) => Changes.Count == 0 || time < Since ? time : Since + UsedBy(time);

    private static Use UseOf(ChannelValue value)
    {
        if (!value.IsNumber)
        {
            return Use.Unknown;
        }

        return value.Number != 0 ? Use.InUse : Use.Idle;
    }

    private void Change(DateTime time, Use use) => Changes.Add(new UseChange(time, use, UsedBy(time), KnownBy(time)));

    private TimeSpan Lasted(UseChange change, DateTime time) =>
        Times.Later(change.Time, Times.Earlier(time, Expires)) - change.Time;

    private UseChange? ChangeBy(DateTime time)
    {
        for (var index = Changes.Count - 1; index >= 0; index--)
        {
            if (Changes[index].Time <= time)
            {
                return Changes[index];
            }
        }

        return null;
    }
}
