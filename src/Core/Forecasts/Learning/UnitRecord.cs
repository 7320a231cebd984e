using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>One sample, as its parameter's default envelope would show it.</summary>
internal readonly record struct Reading(DateTime Time, double Value, int Parameter);

/// <summary>All that was recorded of one spell of service of one unit, in time order.</summary>
internal sealed class UnitRecord(string asset, int unit, List<Reading> readings)
{
    public string Asset => asset;

    public int Unit => unit;

    public List<Reading> Readings => readings;

    /// <summary>Whether it ended in a permanent failure.</summary>
    public bool Failed { get; set; }

    public DateTime Began => Readings[0].Time;

    public DateTime Ended => Readings[^1].Time;

    /// <summary>
    /// One parameter with hindsight: the middles of short stretches, or of whole periods, with lone wild ones taken out.
    /// Times are seconds since <see cref="Began"/>.
    /// </summary>
    public SeriesBin[] Outline(int parameter, WearScale gauge, int mostCells = 200)
    {
        var span = (Ended - Began).TotalSeconds;
        var periodic = gauge.Period > 0 && span > 4 * gauge.Period;
        var cell = periodic
            ? gauge.Period * Math.Ceiling(span / mostCells / gauge.Period)
            : Math.Max(span / (mostCells - 0.3), 1e-6);
        var cells = Readings
            .Where(reading => reading.Parameter == parameter)
            .Select(reading => new SeriesBin((reading.Time - Began).TotalSeconds, reading.Value))
            .GroupBy(point => (long)(point.Time / cell))
            .Select(Middle)
            .ToArray();
        return
        [
            .. cells.Select(
                (point, i) =>
                    i == 0 || i == cells.Length - 1 ? point : point with { Value = Median(cells.AsSpan(i - 1, 3)) }
            ),
        ];
    }

    private static double Median(ReadOnlySpan<SeriesBin> three) =>
        Math.Clamp(three[1].Value, Math.Min(three[0].Value, three[2].Value), Math.Max(three[0].Value, three[2].Value));

    /// <summary>A trimmed mean: blind to spikes, and unlike a median not drawn to the sunlit side of an orbit.</summary>
    private static SeriesBin Middle(IEnumerable<SeriesBin> cell)
    {
        var values = cell.Select(point => point.Value).Order().ToArray();
        var trim = values.Length < 3 ? 0 : (values.Length + 19) / 20;
        return new(cell.Average(point => point.Time), values[trim..^trim].Average(), values.Length);
    }
}
