using Sparewatch.Core.Models;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>The true value of one parameter of one unit, as a function of the unit's age.</summary>
/// <remarks>The value is the unit's level, plus its wear and its steps. It has no swing and no noise.</remarks>
internal sealed class TruePath
{
    private readonly Envelope _envelope;
    private readonly double _level;
    private readonly WearPath? _wear;

    /// <summary>How far the value has moved from its level when the damage is 1.</summary>
    private readonly double _changeAtLimit;
    private readonly Step[] _steps;

    public TruePath(Scenario scenario, UnitPlace place, Parameter parameter)
    {
        var asset = place.Asset;
        var unit = place.Number;
        var channel = parameter.Channel;
        Channel = channel;
        _envelope = parameter.Envelope;
        _level = scenario.Channels.GetValueOrDefault(channel)?.Level ?? _envelope.Nominal;

        // A step happens only to the original unit, and not to one that replaces it.
        var steps = scenario.Steps.Where(step => step.Channel == channel && step.Unit == unit && step.AppliesTo(asset));
        _steps = place.Replacements == 0 ? [.. steps] : [];

        bool Applies(Wear wear) =>
            wear.Channel == channel && wear.Units?.Contains(unit) != false && wear.AppliesTo(asset);
        if (scenario.Wear.LastOrDefault(Applies) is { } wear)
        {
            if (FaultTargets.LimitsOn(wear.Side, _envelope) is not { } limits)
            {
                throw new ArgumentException($"'{channel}' has no limit to wear towards.", nameof(scenario));
            }

            _wear = new WearPath(wear, new RandomStream(scenario.Seed, $"wear/{asset}/{channel}/{place.StreamName}"));
            _changeAtLimit = limits.FullWearValue(_envelope.Nominal) - _level;
        }

        CriticalAge = FindCriticalAge();
    }

    public string Channel { get; }

    public bool Wears => _wear is not null;

    /// <summary>The age at which the value first reaches a critical limit; null for never.</summary>
    public TimeSpan? CriticalAge { get; }

    public double ValueAt(TimeSpan age)
    {
        var value = _level + (_changeAtLimit * (_wear?.DamageAt(age) ?? 0));
        foreach (var step in _steps)
        {
            var hasEnded = age >= step.At + step.Lasts;
            var isInEffect = age >= step.At && !hasEnded;
            value += isInEffect ? step.By : 0;
        }

        return value;
    }

    /// <summary>Where a value lies, from 0 at nominal to 1 at the critical limit on its side.</summary>
    public double WayToLimit(double value)
    {
        var limits = value < _envelope.Nominal ? _envelope.Low : _envelope.High;
        return ((value - _envelope.Nominal) / (limits?.Critical - _envelope.Nominal)) ?? 0;
    }

    public bool IsDangerous(double value) => value <= _envelope.Low?.Dangerous || value >= _envelope.High?.Dangerous;

    public bool IsCriticalAt(TimeSpan age)
    {
        var value = ValueAt(age);
        return value <= _envelope.Low?.Critical || value >= _envelope.High?.Critical;
    }

    /// <summary>The value is monotone between the edges of steps, so each such stretch can be bisected.</summary>
    private TimeSpan? FindCriticalAge()
    {
        var edges = _steps
            .SelectMany(step => new[] { step.At, step.At + step.Lasts })
            .Append(_wear?.SettledAge)
            .OfType<TimeSpan>();
        var stretchStart = TimeSpan.Zero;
        foreach (var edge in edges.Where(edge => edge > TimeSpan.Zero).Order())
        {
            if (IsCriticalAt(stretchStart))
            {
                return stretchStart;
            }

            if (IsCriticalAt(edge - TimeSpan.FromTicks(1)))
            {
                return Bisect(stretchStart, edge);
            }

            stretchStart = edge;
        }

        return IsCriticalAt(stretchStart) ? stretchStart : null;
    }

    private TimeSpan Bisect(TimeSpan sound, TimeSpan critical)
    {
        while ((critical - sound).Ticks > 1)
        {
            var middle = sound + TimeSpan.FromTicks((critical - sound).Ticks / 2);
            if (IsCriticalAt(middle))
            {
                critical = middle;
            }
            else
            {
                sound = middle;
            }
        }

        return TimeSpan.FromMilliseconds((long)Math.Round(critical.TotalMilliseconds));
    }
}
