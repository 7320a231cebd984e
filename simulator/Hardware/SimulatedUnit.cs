using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Simulates one unit from new until it is replaced. The unit ages only while it is powered.</summary>
internal sealed class SimulatedUnit
{
    /// <summary>Within this share of the way to a critical limit, noise decides which side a reading is on.</summary>
    private const double DoubtfulShare = 0.15;

    private readonly Block _block;
    private readonly EventQueue _queue;
    private readonly TimeSpan _horizon;
    private readonly TruePath[] _paths;
    private readonly TruePath? _firstToFail;
    private TimeSpan _ageWhenPowered;
    private DateTime? _poweredSince;

    public SimulatedUnit(Scenario scenario, UnitPlace place, EventQueue queue)
    {
        Place = place;
        _block = place.Block;
        _queue = queue;
        _horizon = scenario.Model.Horizon;
        _paths = [.. _block.Parameters.Select(parameter => new TruePath(scenario, place, parameter))];
        _firstToFail = _paths.Where(path => path.CriticalAge is not null).MinBy(path => path.CriticalAge);
        _poweredSince = _block.Standby == Standby.Hot ? queue.Now : null;
    }

    public UnitPlace Place { get; }

    public int Number => Place.Number;

    public bool IsPowered => _poweredSince is not null;

    public bool HasServed { get; private set; }

    /// <summary>Whether a command switched it off, so that the crew no longer trusts it.</summary>
    public bool IsRetired { get; set; }

    public TrueCause? Failure { get; private set; }

    /// <summary>Whether it has failed and is silent.</summary>
    public bool IsDead => Failure is not null && !IsBroken;

    /// <summary>Whether it has failed with no event to say so, and reads far past a critical limit.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Whether, when broken and active, it drags down the readings of what its block feeds.</summary>
    public bool Drags { get; private set; }

    /// <summary>Its wear or step, once that has gone far enough to count as a cause.</summary>
    public TrueCause? Wear { get; private set; }

    /// <summary>Its true value when last reviewed, from 0 at nominal to 1 at a critical limit.</summary>
    public double WayToLimit { get; private set; }

    public bool IsPastDangerous { get; private set; }

    public bool IsCritical => _paths.Any(path => path.IsCriticalAt(Age));

    /// <summary>Whether its samples leave no doubt that it is lost.</summary>
    public bool ReadsLost => IsBroken || (!IsDead && WayToLimit >= 1 + DoubtfulShare);

    /// <summary>The cause that has plainly made it unusable; null while it is usable.</summary>
    public TrueCause? Loss => Failure ?? (ReadsLost ? Wear : null);

    public bool IsSound => Failure is null && !IsPastDangerous && !IsRetired;

    /// <summary>When it turns critical if it is powered from now on.</summary>
    public DateTime? CriticalAt => _queue.Now + (_firstToFail?.CriticalAge - Age);

    public string? CriticalChannel => _firstToFail?.Channel;

    private TimeSpan Age => _poweredSince is { } since ? _ageWhenPowered + (_queue.Now - since) : _ageWhenPowered;

    public double TrueValue(int parameter) => _paths[parameter].ValueAt(Age);

    public void Activate()
    {
        HasServed = true;
        IsRetired = false;
        _poweredSince ??= _queue.Now;
    }

    public void StandBy()
    {
        if (_block.Standby == Standby.Cold)
        {
            _ageWhenPowered = Age;
            _poweredSince = null;
        }
    }

    public void Die(TrueCause cause) => Failure = cause;

    public void Break(TrueCause cause, bool drags)
    {
        Failure = cause;
        IsBroken = true;
        Drags = drags;
    }

    /// <summary>Ends its causes, as a new unit takes its place.</summary>
    public void Remove()
    {
        Failure?.Until = _queue.Now;
        Wear?.Until = _queue.Now;
    }

    public TrueUnit Describe()
    {
        var lifeUsed = _firstToFail?.CriticalAge is { } life ? Age / life : 0;
        var isLost = Failure is not null || WayToLimit >= 1;
        var lifeLeft = isLost ? 0 : Math.Max(0, 1 - lifeUsed);
        return new TrueUnit(Number, WayToLimit, lifeLeft, Failure, Wear);
    }

    /// <summary>Brings its true condition up to date, and begins or ends its wear as a cause.</summary>
    public void ReviewWear(AssetTruth truth)
    {
        if (!IsPowered || Failure is not null)
        {
            return;
        }

        var age = Age;
        WayToLimit = 0;
        IsPastDangerous = false;
        foreach (var path in _paths)
        {
            var value = path.ValueAt(age);
            WayToLimit = Math.Max(WayToLimit, path.WayToLimit(value));
            IsPastDangerous |= path.IsDangerous(value);
        }

        var wears = _firstToFail is { Wears: true };
        var wearsOutSoon = wears && _firstToFail?.CriticalAge - age <= _horizon;
        if (!wearsOutSoon && !IsPastDangerous)
        {
            Wear?.Until = _queue.Now;
            Wear = null;
            return;
        }

        Wear ??= truth.Begin(wears ? CauseKind.Wear : CauseKind.Step, _block.Id, Number);
        if (WayToLimit >= 1 - DoubtfulShare)
        {
            Wear.NearLimitAt ??= _queue.Now;
        }
    }
}
