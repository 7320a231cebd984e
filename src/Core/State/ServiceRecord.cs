using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;

namespace Sparewatch.Core.State;

/// <summary>A unit is active from this time until the next spell begins.</summary>
internal sealed record Spell(
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("since")] DateTime Since
);

/// <summary>Whose samples a channel carries for a stretch of time.</summary>
/// <param name="Unit">Null while they are nobody's to judge.</param>
internal readonly record struct Tenure(int? Unit, DateTime Since, DateTime Until);

/// <summary>A time for which the active unit had an open failure.</summary>
internal sealed record Outage(
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("until")] DateTime Until
);

/// <param name="QuietUntil">
/// A failure that is old when it is reported may have its end right behind it, so it is not overdue before this.
/// </param>
internal sealed record OpenFailure(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("id")] string? Id,
    [property: JsonPropertyName("message")] string? Message,
    [property: JsonPropertyName("quiet_until")] DateTime QuietUntil
);

/// <summary>What events have said of one unit since it was new.</summary>
internal sealed record UnitService
{
    public static UnitService Unused { get; } = new();

    [JsonPropertyName("replaced_at")]
    public DateTime ReplacedAt { get; init; }

    /// <summary>Its finished spells, less its outages. The block's first spell has no known start, and is left out.</summary>
    [JsonPropertyName("in_service")]
    public TimeSpan InService { get; init; }

    /// <summary>When its last spell ended.</summary>
    [JsonPropertyName("left_at")]
    public DateTime? LeftAt { get; init; }

    [JsonPropertyName("failure")]
    public OpenFailure? Failure { get; init; }

    [JsonPropertyName("failures")]
    public int Failures { get; init; }

    [JsonPropertyName("last_failure_id")]
    public string? LastFailureId { get; init; }

    [JsonPropertyName("last_failure_at")]
    public DateTime LastFailureAt { get; init; }

    [JsonPropertyName("restored_at")]
    public DateTime RestoredAt { get; init; }
}

/// <summary>What a block's events add up to: which unit served when, and which have failed.</summary>
/// <remarks>
/// <see cref="EventLog"/> applies events in time order. One that is older than all of its log still arrives out of
/// order, and then changes only what later events have not overtaken.
/// </remarks>
internal sealed class ServiceRecord
{
    private const int MaxSpells = 32;
    private const int MaxOutages = 16;

    /// <summary>The newest spells, in time order. Never empty.</summary>
    [JsonPropertyName("spells")]
    public List<Spell> Spells { get; init; } = [new(0, default)];

    [JsonPropertyName("first_spell_end")]
    public DateTime? FirstSpellEnd { get; set; }

    /// <summary>Only the units that something has happened to.</summary>
    [JsonPropertyName("units")]
    public Dictionary<int, UnitService> Units { get; init; } = [];

    /// <summary>The newest that have ended.</summary>
    [JsonPropertyName("outages")]
    public List<Outage> Outages { get; init; } = [];

    [JsonPropertyName("down_time")]
    public TimeSpan DownTime { get; set; }

    /// <summary>Of all the block's units, replaced ones too.</summary>
    [JsonPropertyName("permanent_failures")]
    public int PermanentFailures { get; set; }

    [JsonPropertyName("recovery")]
    public RecoveryRecord Recovery { get; init; } = new();

    public Spell CurrentSpell() => Spells[^1];

    public UnitService Of(int unit) => Units.GetValueOrDefault(unit, UnitService.Unused);

    /// <summary>The spell at a time. Before all that are remembered, no unit is known.</summary>
    public Tenure TenureAt(DateTime time)
    {
        var until = DateTime.MaxValue;
        for (var index = Spells.Count - 1; index >= 0; index--)
        {
            if (Spells[index].Since <= time)
            {
                return new Tenure(Spells[index].Unit, Spells[index].Since, until);
            }

            until = Spells[index].Since;
        }

        return new Tenure(null, default, until);
    }

    /// <summary>Since when the block has had no working unit in service; null while it has one.</summary>
    public DateTime? DownSince()
    {
        var spell = CurrentSpell();
        return Of(spell.Unit).Failure is { } failure ? Times.Later(failure.Since, spell.Since) : null;
    }

    public ServiceRecord Copy() =>
        new()
        {
            Spells = [.. Spells],
            FirstSpellEnd = FirstSpellEnd,
            Units = new(Units),
            Outages = [.. Outages],
            DownTime = DownTime,
            PermanentFailures = PermanentFailures,
            Recovery = Recovery.Copy(),
        };

    public void Apply(LoggedEvent logged, Block block)
    {
        var report = logged.Event;
        switch (report.Type)
        {
            case EventType.Failure:
                Fail(report, logged.QuietUntil);
                break;
            case EventType.Restored:
                Restore(report, logged.ByOperator, block);
                break;
            case EventType.Switched:
                Switch(report.Unit!.Value, report.Time, block);
                break;
            case EventType.Replaced:
                Replace(report.Unit ?? CurrentSpell().Unit, report.Time, block);
                break;
        }
    }

    private void Fail(BlockEvent report, DateTime quietUntil)
    {
        var tenure = TenureAt(report.Time);
        if ((report.Unit ?? tenure.Unit) is not { } number || report.Time < Of(number).ReplacedAt)
        {
            PermanentFailures += report.Permanent ? 1 : 0;
            return;
        }

        var unit = Of(number);
        var wasInService = number == tenure.Unit;
        var isLoss = report.Permanent && unit.Failure is not { Permanent: true };
        if (isLoss)
        {
            PermanentFailures++;
        }

        if (isLoss && wasInService)
        {
            Recovery.AddMiss();
        }

        Units[number] = unit = unit with { Failures = unit.Failures + 1, LastFailureId = report.Id };
        var hasEnded = report.Time < unit.RestoredAt || (wasInService && tenure.Until < DateTime.MaxValue);
        if (hasEnded && !report.Permanent)
        {
            return;
        }

        var reported = new OpenFailure(report.Time, report.Permanent, report.Id, report.Message, quietUntil);
        var failure = isLoss ? reported : unit.Failure ?? reported;
        Units[number] = unit with
        {
            Failure = failure with { Since = Times.Earlier(report.Time, unit.Failure?.Since ?? report.Time) },
            LastFailureAt = Times.Later(unit.LastFailureAt, report.Time),
        };
    }

    private void Restore(BlockEvent report, bool byOperator, Block block)
    {
        var number = report.Unit ?? UnitThatFailedAs(report.Id);
        var unit = Of(number);
        Units[number] = unit with { RestoredAt = Times.Later(unit.RestoredAt, report.Time) };
        if (unit.Failure is not { } failure || report.Time < unit.LastFailureAt)
        {
            return;
        }

        if (failure.Permanent && !byOperator && (report.Id is null || report.Id != failure.Id))
        {
            return;
        }

        if (number == CurrentSpell().Unit)
        {
            EndOutage(report.Time, block);
        }

        Units[number] = Of(number) with { Failure = null };
    }

    /// <summary>The unit whose last failure had this id, or else the active one.</summary>
    private int UnitThatFailedAs(string? id)
    {
        var active = CurrentSpell().Unit;
        if (id is null || Of(active).LastFailureId == id)
        {
            return active;
        }

        var named = Units.Where(unit => unit.Value.LastFailureId == id).OrderBy(unit => unit.Key);
        return named.Select(unit => unit.Key).FirstOrDefault(active);
    }

    private void Switch(int unit, DateTime time, Block block)
    {
        if (unit != CurrentSpell().Unit && time >= CurrentSpell().Since)
        {
            BeginSpell(unit, time, block);
        }
    }

    private void Replace(int unit, DateTime time, Block block)
    {
        var spell = CurrentSpell();
        if (time < Of(unit).ReplacedAt || time < Of(unit).LastFailureAt || time < spell.Since)
        {
            return;
        }

        if (unit == spell.Unit)
        {
            BeginSpell(unit, time, block);
        }

        Units[unit] = new UnitService { ReplacedAt = time };
    }

    private void BeginSpell(int next, DateTime time, Block block)
    {
        EndOutage(time, block);
        var spell = CurrentSpell();
        var left = Of(spell.Unit);
        var isFirst = spell.Since == default;
        FirstSpellEnd = isFirst ? time : FirstSpellEnd;
        Units[spell.Unit] = left with
        {
            InService = left.InService + (isFirst ? TimeSpan.Zero : time - spell.Since),
            LeftAt = time,

            // Switching a unit off ends a passing failure.
            Failure = left.Failure is { Permanent: true } ? left.Failure : null,
        };
        Spells.Add(new Spell(next, time));
        Spells.RemoveRange(0, Math.Max(0, Spells.Count - MaxSpells));
    }

    private void EndOutage(DateTime time, Block block)
    {
        if (DownSince() is not { } since || time < since)
        {
            return;
        }

        var number = CurrentSpell().Unit;
        var unit = Of(number);
        Units[number] = unit with { InService = unit.InService - (time - since) };
        DownTime += time - since;
        Outages.Add(new Outage(since, time));
        Outages.RemoveRange(0, Math.Max(0, Outages.Count - MaxOutages));
        if (!unit.Failure!.Permanent)
        {
            Recovery.AddDwell(time - since, block);
        }
    }
}
