using System.Globalization;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Presents a LabVIEW measurement file (.lvm) as a long table, with a row for each sample.</summary>
/// <remarks>
/// The file has a header of tagged lines, and then segments. A segment's header gives each channel's start, step and
/// unit, in the column that will hold its values. A value's time is the X value in the nearest X column to its left.
/// Where that is blank, it is counted in steps. X values are seconds from the start, or else since 1904.
/// </remarks>
internal sealed class LabViewRows : Rows
{
    private const string Signature = "LabVIEW Measurement";
    private const string XHeading = "X_Value";

    /// <summary>
    /// A larger X value counts from 1904. The tag Time_Pref should say so, but real files say Absolute and start at 0.
    /// </summary>
    private const double MinSecondsSince1904 = 1e9;

    /// <summary>This reaches the year 2220, and keeps the arithmetic on dates from overflowing.</summary>
    private const double MaxSeconds = 1e10;

    private static readonly DateTime Epoch = new(1904, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly string[] LongHeadings = ["time", "channel", "value", "unit"];

    private static readonly string[] UsedTags =
    [
        "Date",
        "Time",
        "Samples",
        "Y_Unit_Label",
        "X_Dimension",
        "X_Unit_Label",
        "X0",
        "Delta_X",
    ];

    private readonly InputFile _file;
    private readonly DelimitedRows _lines;
    private readonly Dictionary<string, string[]> _tags = [];
    private Series[] _series = [];
    private int _nextSeries;
    private long _rowInSegment;
    private bool _isPastHeader;
    private bool _isInSpecialBlock;

    private LabViewRows(InputFile file, char separator)
        : base(file.Name)
    {
        _file = file;
        _lines = new DelimitedRows(file.OpenText(), separator, file.Name);
    }

    /// <summary>If this is a LabVIEW file, returns a function that opens its rows.</summary>
    public static Func<Rows>? Recognise(InputFile file)
    {
        using var text = file.OpenText();
        Span<char> buffer = stackalloc char[Signature.Length + 1];
        var start = buffer[..text.ReadBlock(buffer)];
        if (!start.StartsWith(Signature) || start[^1] is not ('\t' or ',' or '\r' or '\n'))
        {
            return null;
        }

        var separator = start[^1] == ',' ? ',' : '\t';
        return () => new LabViewRows(file, separator);
    }

    public override bool Read()
    {
        if (!_isPastHeader)
        {
            _isPastHeader = true;
            SetCells(LongHeadings);
            return true;
        }

        while (_nextSeries < _series.Length || ReadDataLine())
        {
            var series = _series[_nextSeries];
            _nextSeries++;
            if (!_lines[series.Column].IsEmpty)
            {
                SetCells(TimeOf(series), series.Name, WithDecimalPoint(_lines[series.Column]), series.Unit);
                return true;
            }
        }

        return false;
    }

    public override bool IsNumber(int column) => LongHeadings.ElementAtOrDefault(column) == "value";

    public override void Dispose() => _lines.Dispose();

    /// <summary>LabVIEW never groups digits, so a comma is a decimal mark.</summary>
    private static string WithDecimalPoint(ReadOnlySpan<char> cell) => cell.ToString().Replace(',', '.');

    private static double? NumberIn(ReadOnlySpan<char> cell) =>
        double.TryParse(WithDecimalPoint(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    private void SetCells(params ReadOnlySpan<string> cells)
    {
        Count = 0;
        var end = 0;
        foreach (var cell in cells)
        {
            end = PutCell(Count, cell, end);
        }
    }

    /// <summary>Moves to the next line of values, and takes in the headers on the way.</summary>
    private bool ReadDataLine()
    {
        while (_lines.Read())
        {
            Line = _lines.Line;
            var first = _lines[0];
            if (_isInSpecialBlock || first is "***Start_Special***")
            {
                _isInSpecialBlock = first is not "***End_Special***";
            }
            else if (first is XHeading)
            {
                StartSegment();
            }
            else if (!first.IsEmpty && (char.IsLetter(first[0]) || first[0] == '*'))
            {
                KeepTag(first.ToString());
            }
            else if (_lines.ToArray().Any(cell => cell.Length > 0))
            {
                StartDataLine();
                return true;
            }
        }

        return false;
    }

    private void StartDataLine()
    {
        if (_series.Length == 0)
        {
            throw ErrorInRow($"these values have no row of headings above them that starts with {XHeading}");
        }

        _nextSeries = 0;
        _rowInSegment++;
    }

    private void KeepTag(string tag)
    {
        if (UsedTags.Contains(tag))
        {
            _tags[tag] = _lines.ToArray();
        }
    }

    private string Tag(string name, int column) => _tags.GetValueOrDefault(name)?.ElementAtOrDefault(column) ?? "";

    private void StartSegment()
    {
        var headings = _lines.ToArray();
        var series = new List<Series>();
        var names = new HashSet<string>();
        var xColumn = 0;
        foreach (var (column, heading) in headings.Index())
        {
            if (heading == XHeading)
            {
                xColumn = column;
            }
            else if (heading is not ("" or "Comment"))
            {
                if (!names.Add(heading))
                {
                    throw ErrorInRow($"two channels are both named '{Excerpt.Of(heading)}'; rename one");
                }

                series.Add(ReadSeries(heading, column, xColumn, _series.ElementAtOrDefault(series.Count)));
            }
        }

        _series = [.. series];
        _nextSeries = _series.Length;
        _rowInSegment = -1;
    }

    /// <param name="earlier">The same channel in the segment before.</param>
    private Series ReadSeries(string name, int column, int xColumn, Series? earlier)
    {
        var isTime = Tag("X_Dimension", column) is "" or "Time";
        var countsSeconds = Tag("X_Unit_Label", column) is "" or "s" or "sec" or "Seconds" or "seconds" or "Time (s)";
        if (!isTime || !countsSeconds)
        {
            throw ErrorInRow($"the X values of '{Excerpt.Of(name)}' are not times in seconds");
        }

        var fault = new TimeParser(TimeZoneInfo.Utc).Read(Tag("Date", column), Tag("Time", column), out var start);
        if (fault != TimeFault.None)
        {
            throw ErrorInRow($"the header gives no Date and Time at which '{Excerpt.Of(name)}' starts");
        }

        // X values may run on from one segment to the next. A later segment's own start is that of its first value.
        var firstX = NumberIn(Tag("X0", column)) ?? 0;
        var hasOwnStart = earlier is not null && earlier.Start != start;
        return new Series(name, column, xColumn, Tag("Y_Unit_Label", column), start)
        {
            XAtStart = hasOwnStart ? firstX : earlier?.XAtStart ?? 0,
            FirstX = firstX,
            Step = NumberIn(Tag("Delta_X", column)),
            Samples = NumberIn(Tag("Samples", column)),
        };
    }

    /// <summary>Writes the time of the present value. One that cannot be had is left for the table to reject.</summary>
    private string TimeOf(Series series)
    {
        var cell = _lines[series.XColumn];
        if (cell.IsEmpty && _rowInSegment >= series.Samples)
        {
            _file.Warn(
                "there are no X values and more rows than the header counts; they are taken to follow with no pause"
            );
        }

        var x = cell.IsEmpty ? series.FirstX + (_rowInSegment * series.Step) : NumberIn(cell);
        if (x is not { } seconds || !(Math.Abs(seconds) < MaxSeconds && Math.Abs(series.XAtStart) < MaxSeconds))
        {
            return "";
        }

        // The start is in the writer's local time, so it is written with no zone.
        var time =
            seconds >= MinSecondsSince1904
                ? Epoch.AddTicks(Ticks(seconds))
                : DateTime
                    .SpecifyKind(series.Start, DateTimeKind.Unspecified)
                    .AddTicks(Ticks(seconds - series.XAtStart));
        return time.ToString("O", CultureInfo.InvariantCulture);
    }

    private static long Ticks(double seconds) => (long)Math.Round((decimal)seconds * TimeSpan.TicksPerSecond);

    /// <summary>One channel of a segment.</summary>
    private sealed record Series(string Name, int Column, int XColumn, string Unit, DateTime Start)
    {
        public double XAtStart { get; init; }

        public double FirstX { get; init; }

        public double? Step { get; init; }

        public double? Samples { get; init; }
    }
}
