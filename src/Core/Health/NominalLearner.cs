using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Learns the nominal values that a parameter's limits lack from one channel's samples, mode by mode.</summary>
/// <remarks>
/// The limits themselves never move. The nominal value only gives the scale of the hysteresis, of wear and of trends.
/// </remarks>
internal sealed class NominalLearner
{
    private readonly ParameterState _state;
    private readonly TimeSpan _learningTime;
    private readonly Dictionary<Envelope, Mode> _modes = new(ReferenceEqualityComparer.Instance);

    public NominalLearner(Parameter parameter, ParameterState state, TimeSpan learningTime)
    {
        _state = state;
        _learningTime = learningTime;
        var stored = state.UsualLevels;
        state.UsualLevels = null;
        foreach (var (name, envelope) in parameter.Modes.Append(new("", parameter.Envelope)))
        {
            if (!envelope.LearnsNominal)
            {
                continue;
            }

            var mode = new Mode(name) { Learned = envelope };
            _modes[envelope] = mode;

            // A level that a new model puts past a limit is learned again.
            if (stored?.GetValueOrDefault(name) is { } usual && envelope.Contains(usual.Level))
            {
                Store(mode, usual);
                mode.Learned = envelope.WithLearnedNominal(envelope.NominalFor(usual.Level));
            }
        }
    }

    /// <summary>Returns one of the model's envelopes, with the nominal value that has been learned so far.</summary>
    public Envelope Apply(Envelope modelled) => _modes.TryGetValue(modelled, out var mode) ? mode.Learned : modelled;

    public bool IsLearning(Envelope modelled) =>
        _modes.TryGetValue(modelled, out var mode) && mode.Usual is not { IsFixed: true };

    /// <summary>Takes a valid sample. One that is past a limit is not healthy, and teaches nothing.</summary>
    public void Add(Envelope modelled, DateTime time, double value)
    {
        if (!_modes.TryGetValue(modelled, out var mode) || !modelled.Contains(value))
        {
            return;
        }

        var usual = mode.Usual ?? Store(mode, new UsualLevel());
        if (usual.Add(time, value, _learningTime))
        {
            mode.Learned = mode.Learned.WithLearnedNominal(modelled.NominalFor(usual.Level));
        }
    }

    private UsualLevel Store(Mode mode, UsualLevel usual)
    {
        _state.UsualLevels ??= [];
        _state.UsualLevels[mode.Name] = usual;
        mode.Usual = usual;
        return usual;
    }

    private sealed record Mode(string Name)
    {
        public required Envelope Learned { get; set; }

        public UsualLevel? Usual { get; set; }
    }
}
