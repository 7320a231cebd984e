using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Tells a counter, such as an uptime or a frame number, from a measurement that rises with wear.</summary>
/// <remarks>
/// A counter never falls, except when it starts again. Wear can rise as steadily, so there must be one more sign: the
/// channel has a counter's name, or it counts in whole numbers, or it keeps pace with the clock.
/// </remarks>
internal sealed partial class CounterSigns(string name)
{
    /// <summary>A noisy measurement hardly ever rises this often without one fall. Fewer rises prove nothing.</summary>
    private const int MinRises = 10;

    /// <summary>A counter that starts again more often than this is a cycle. The value is a rule of thumb.</summary>
    private const int MinRisesPerRestart = 4;

    /// <summary>A fall to below this share of the last value is a restart.</summary>
    private const double MaxShareAfterRestart = 0.5;

    /// <summary>
    /// An uptime that is rounded, or was read a little late, keeps within this share of the clock's pace.
    /// </summary>
    private const double PaceTolerance = 0.02;

    private static readonly double[] SecondsPerCount = [1e-3, 1, 60, 3600, 86400];

    private double? _lastValue;
    private double _lastSeconds;
    private long _rises;
    private long _restarts;
    private double _totalRise;
    private double _totalSeconds;
    private bool _hasFallen;
    private bool _hasFraction;

    public bool ShowCounter
    {
        get
        {
            if (_hasFallen || _rises == 0)
            {
                return false;
            }

            if (CounterName().IsMatch(name))
            {
                return _rises > _restarts;
            }

            return _rises >= Math.Max(MinRises, MinRisesPerRestart * _restarts)
                && (!_hasFraction || KeepsPaceWithClock);
        }
    }

    private bool KeepsPaceWithClock =>
        SecondsPerCount.Any(seconds => Math.Abs((_totalRise * seconds / _totalSeconds) - 1) < PaceTolerance);

    /// <summary>Takes one asset's samples in time order.</summary>
    public void Add(double seconds, double value)
    {
        _hasFraction |= !double.IsInteger(value);
        if (value >= _lastValue)
        {
            _rises += value > _lastValue ? 1 : 0;
            _totalRise += value - _lastValue.Value;
            _totalSeconds += seconds - _lastSeconds;
        }
        else if (value >= 0 && (value < MaxShareAfterRestart * _lastValue || IsFreshUptime(seconds, value)))
        {
            _restarts++;
        }
        else if (_lastValue is not null)
        {
            _hasFallen = true;
        }

        _lastValue = value;
        _lastSeconds = seconds;
    }

    /// <summary>
    /// Between sparse samples an uptime may restart and climb high again, but not above the time between them.
    /// </summary>
    private bool IsFreshUptime(double seconds, double value) =>
        value <= seconds - _lastSeconds && name.Contains("uptime", StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(
        "uptime|runtime|count|cnt|total|energy|odometer|hours|boots|resets|record|seq",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex CounterName();
}
