namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>The peak and the trough so far of one cycle of a channel that has a period.</summary>
/// <remarks>
/// A cycle ends once it has lasted a period and has had a sample in every eighth of the period. So ground passes, which
/// each catch one part of an orbit, make one cycle together. Like a limit alarm, an extreme counts only the level that
/// several samples in a row have reached.
/// </remarks>
internal struct OpenCycle
{
    private const int Sectors = 8;
    private const long AllSectors = (1 << Sectors) - 1;

    private double _start;
    private long _sectorsSeen;
    private long _samples;
    private double _previous;
    private double _beforePrevious;

    public TimedValue Peak { get; private set; }

    public TimedValue Trough { get; private set; }

    /// <returns>Whether the sample ends the cycle. The next sample then begins a new one.</returns>
    public bool Add(double time, double value, WearScale scale)
    {
        var persistence = scale.Parameter.Persistence.Samples;
        var second = persistence >= 2 ? _previous : value;
        var third = persistence >= 3 ? _beforePrevious : value;
        _beforePrevious = _previous;
        _previous = value;
        _samples++;
        if (_samples < 3)
        {
            return false;
        }

        var heldHigh = double.MinNative(value, double.MinNative(second, third));
        var heldLow = double.MaxNative(value, double.MaxNative(second, third));
        var isFirst = _sectorsSeen == 0;
        if (isFirst)
        {
            _start = time;
        }

        if (isFirst || heldHigh > Peak.Value)
        {
            Peak = new TimedValue(time, heldHigh);
        }

        if (isFirst || heldLow < Trough.Value)
        {
            Trough = new TimedValue(time, heldLow);
        }

        var sector = (long)Math.Floor(time * scale.Frequency * Sectors) & (Sectors - 1);
        _sectorsSeen |= 1L << (int)sector;
        if (_sectorsSeen != AllSectors || Math.Abs(time - _start) < scale.PeriodSeconds)
        {
            return false;
        }

        _sectorsSeen = 0;
        return true;
    }

    /// <param name="Time">In seconds since the channel's first sample.</param>
    internal readonly record struct TimedValue(double Time, double Value);
}
