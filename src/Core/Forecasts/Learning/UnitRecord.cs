using System.Collections.ObjectModel;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Forecasts.Trends;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>One sample, as its parameter's default envelope would show it.</summary>
internal readonly record struct Reading(DateTime Time, double Value, int Parameter);

/// <summary>All that was recorded of one period in service of one unit, in time order.</summary>
internal sealed class UnitRecord(string asset, int unit, List<Reading> readings)
{
    /// <summary>This is enough to show the shape of a path.</summary>
    private const int DefaultCells = 200;

    /// <summary>The record spans this much less than a whole number of cells, so its end is inside the last.</summary>
    private const double LastCellSlack = 0.3;

    /// <summary>This stands in for a cell of no length.</summary>
    private const double MinCellSeconds = 1e-6;

    /// <summary>A cell's mean leaves out one value in this many at each end, rounded up.</summary>
    private const int ValuesPerTrimmed = 20;

    private const int MinValuesToTrim = 3;

    /// <summary>This many first readings show a unit's healthy level, whatever a few wild ones say.</summary>
    private const int FirstReadings = 15;

    public string Asset => asset;

    public int Unit => unit;

    public List<Reading> Readings => readings;

    /// <summary>The samples of each of its block's conditions, in time order and on the readings' clock.</summary>
    public IReadOnlyDictionary<string, List<ConditionSample>> Conditions { get; init; } =
        ReadOnlyDictionary<string, List<ConditionSample>>.Empty;

    /// <summary>Whether it ended in a permanent failure.</summary>
    public bool Failed { get; set; }

    public bool HasDuration => Readings.Count > 0 && Ended > Began;

    public DateTime Began => Readings[0].Time;

    public DateTime Ended => Readings[^1].Time;

    /// <summary>
    /// Returns a parameter's scale for some units. Where the model gives no nominal value, the median of the units'
    /// first readings takes its place.
    /// </summary>
    public static WearScale ScaleFor(IEnumerable<UnitRecord> units, int parameter, WearScale scale)
    {
        var envelope = scale.Envelope;
        if (!envelope.LearnsNominal)
        {
            return scale;
        }

        var first = units.SelectMany(unit =>
            unit.Readings.Where(reading => reading.Parameter == parameter && envelope.Contains(reading.Value))
                .Take(FirstReadings)
        );
        var values = first.Select(reading => reading.Value).Order().ToArray();
        return values.Length == 0 ? scale : scale.WithLearnedNominal(envelope.NominalFor(values[values.Length / 2]));
    }

    /// <summary>
    /// Smooths one parameter's whole record. Each point is the trimmed mean of a short stretch or of whole periods, and
    /// a running median of three takes out lone wild points. Times are seconds since <see cref="Began"/>.
    /// </summary>
    public SeriesBin[] Outline(int parameter, WearScale scale, int maxCells = DefaultCells)
    {
        var cellSeconds = CellSeconds(scale.PeriodSeconds, maxCells);
        var cells = Readings
            .Where(reading => reading.Parameter == parameter)
            .Select(reading => new SeriesBin((reading.Time - Began).TotalSeconds, reading.Value))
            .GroupBy(point => (long)(point.Time / cellSeconds))
            .Select(TrimmedMean)
            .ToArray();
        SeriesBin[] outline = [.. cells];
        for (var i = 1; i < cells.Length - 1; i++)
        {
            outline[i] = cells[i] with { Value = Median(cells[i - 1].Value, cells[i].Value, cells[i + 1].Value) };
        }

        return outline;
    }

    private static double Median(double before, double value, double after) =>
        Math.Clamp(value, Math.Min(before, after), Math.Max(before, after));

    /// <summary>A trimmed mean ignores spikes. Unlike a median, it is not drawn to an orbit's sunlit side.</summary>
    private static SeriesBin TrimmedMean(IEnumerable<SeriesBin> cell)
    {
        var values = cell.Select(point => point.Value).Order().ToArray();
        var trim = values.Length < MinValuesToTrim ? 0 : (values.Length + ValuesPerTrimmed - 1) / ValuesPerTrimmed;
        return new SeriesBin(cell.Average(point => point.Time), values[trim..^trim].Average(), values.Length);
    }

    private double CellSeconds(double period, int maxCells)
    {
        var span = (Ended - Began).TotalSeconds;
        if (period > 0 && span > Window.MinPeriods * period)
        {
            return period * Math.Ceiling(span / maxCells / period);
        }

        return Math.Max(span / (maxCells - LastCellSlack), MinCellSeconds);
    }
}
