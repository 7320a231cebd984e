using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Translates one recorded channel's values from its modes to one scale.</summary>
/// <remarks>A mode with no nominal value learns one, or each change of mode would look like a step of wear.</remarks>
internal sealed class RecordedModes(WearScale scale)
{
    private readonly Dictionary<Envelope, UsualLevel> _levels = new(ReferenceEqualityComparer.Instance);
    private WearScale? _target;

    /// <returns>NaN in a mode with no limits.</returns>
    public double Translate(DateTime time, double value, string? word)
    {
        var modelled = scale.Parameter.EnvelopeIn(word);
        var mode = modelled.LearnsNominal ? Learn(modelled, time, value) : modelled;

        // Like the service's, the scale stays as it was at the first sample.
        _target ??= ReferenceEquals(modelled, scale.Envelope) ? scale.WithLearnedNominal(mode.Nominal) : scale;
        return _target.Translate(value, mode);
    }

    private Envelope Learn(Envelope modelled, DateTime time, double value)
    {
        if (modelled.Contains(value))
        {
            _levels.TryAdd(modelled, new UsualLevel());
            _levels[modelled].Add(time, value, learningTime: TimeSpan.Zero);
        }

        return _levels.TryGetValue(modelled, out var usual)
            ? modelled.WithLearnedNominal(modelled.NominalFor(usual.Level))
            : modelled;
    }
}
