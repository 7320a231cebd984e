using Sparewatch.Core.Models;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>The true value of one parameter of one unit against the unit's age: its level, wear and steps, with no swing or noise.</summary>
internal sealed class TruePath
{
    private readonly Envelope _envelope;
    private readonly double _level;
    private readonly WearPath? _wear;
    private readonly double _wayToLimit;
    private readonly Step[] _steps;

    public TruePath(Scenario scenario, UnitPlace place, Parameter parameter)
    {
        var (asset, _, unit, replacements) = place;
        var channel = Channel = parameter.Channel;
        _envelope = parameter.Envelope;
        _level = scenario.Channels.GetValueOrDefault(channel)?.Level ?? _envelope.Nominal;
        var steps = scenario.Steps.Where(step => step.Channel == channel && step.Unit == unit && step.Befalls(asset));
        _steps = replacements == 0 ? [.. steps] : [];
        if (
            scenario.Wear.LastOrDefault(wear =>
                wear.Channel == channel && wear.Units?.Contains(unit) != false && wear.Befalls(asset)
            ) is
            { } wear
        )
        {
            var limits = FaultTargets.LimitsOn(wear.Side, _envelope)
                ?? throw new ArgumentException($"'{channel}' has no limit to wear towards.", nameof(scenario));
            _wear = new WearPath(wear, new RandomStream(scenario.Seed, $"wear/{asset}/{channel}/{place.StreamName}"));
            _wayToLimit = limits.Critical - _level;
        }

        CriticalAge = FindCriticalAge();
    }

    public string Channel { get; }

    public bool Wears => _wear is not null;

    /// <summary>The age at which the value first reaches a critical limit; null for never.</summary>
    public TimeSpan? CriticalAge { get; }

    public double ValueAt(TimeSpan age)
    {
        var value = _level + (_wayToLimit * (_wear?.DamageAt(age) ?? 0));
        foreach (var step in _steps)
        {
            value += age >= step.At && !(age >= step.At + step.Lasts) ? step.By : 0;
        }

        return value;
    }

    /// <summary>Where a value lies, from 0 at nominal to 1 at the critical limit on its side.</summary>
    public double WayToLimit(double value)
    {
        var limits = value < _envelope.Nominal ? _envelope.Low : _envelope.High;
        return limits is null ? 0 : (value - _envelope.Nominal) / (limits.Critical - _envelope.Nominal);
    }

    public bool IsDangerous(double value) => value <= _envelope.Low?.Dangerous || value >= _envelope.High?.Dangerous;

    public bool IsCriticalAt(TimeSpan age) =>
        ValueAt(age) is var value && (value <= _envelope.Low?.Critical || value >= _envelope.High?.Critical);

    /// <summary>The value is monotone between the edges of steps, so each such stretch can be bisected.</summary>
    private TimeSpan? FindCriticalAge()
    {
        var edges = _steps
            .SelectMany(step => new[] { step.At, step.At + step.Lasts })
            .Append(_wear?.Settled)
            .OfType<TimeSpan>();
        var sound = TimeSpan.Zero;
        foreach (var edge in edges.Where(edge => edge > TimeSpan.Zero).Order())
        {
            if (IsCriticalAt(sound))
            {
                return sound;
            }

            if (IsCriticalAt(edge - TimeSpan.FromTicks(1)))
            {
                return Bisect(sound, edge);
            }

            sound = edge;
        }

        return IsCriticalAt(sound) ? sound : null;
    }

    private TimeSpan Bisect(TimeSpan sound, TimeSpan critical)
    {
        while ((critical - sound).Ticks > 1)
        {
            var middle = sound + TimeSpan.FromTicks((critical - sound).Ticks / 2);
            (sound, critical) = IsCriticalAt(middle) ? (sound, middle) : (middle, critical);
        }

        return TimeSpan.FromMilliseconds((long)Math.Round(critical.TotalMilliseconds));
    }
}
