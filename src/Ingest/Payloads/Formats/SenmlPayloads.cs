using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads SenML's JSON (RFC 8428).</summary>
/// <remarks>
/// A record has a name (n), a unit (u), a time (t), and a number (v), text (vs), Boolean (vb) or sum (s). A base field,
/// such as bn or bt, is added to its counterpart, and holds for later records until another replaces it.
/// </remarks>
internal sealed class SenmlPayloads
{
    /// <summary>The version that RFC 8428 defines.</summary>
    private const int Version = 10;

    /// <summary>By the standard, times below 2^28 seconds count from now.</summary>
    private const decimal MinAbsoluteSeconds = 1 << 28;

    /// <summary>Keeps a time, and the sum of two, within what a decimal holds.</summary>
    private const double MaxSeconds = 1e20;

    private readonly DecodingContext _context;
    private readonly RecordFields _record = new();
    private readonly JsonFields _json;
    private readonly TimeParser _seconds = new(TimeZoneInfo.Utc, unit: TimeUnit.S);

    public SenmlPayloads(DecodingContext context)
    {
        _context = context;
        _json = new JsonFields(_record);
    }

    public void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var reader = new Utf8JsonReader(payload, JsonFields.Options);
        var bases = new Bases(Name: "", Unit: "", Time: 0, Value: 0, Sum: 0);
        while (JsonPayloads.NextObject(ref reader))
        {
            _record.Clear();
            _json.Add(ref reader);
            RefuseExtensions();
            bases = new(
                Word("bn") ?? bases.Name,
                Word("bu") ?? bases.Unit,
                Seconds("bt") ?? bases.Time,
                Number("bv") ?? bases.Value,
                Number("bs") ?? bases.Sum
            );
            if (_record.IsNotFinite(_record.Find("t")))
            {
                _context.Output.Reject("the time of a SenML record is not a finite number");
            }
            else if (FillFields(bases) && TryFindTime(bases.Time + (Seconds("t") ?? 0), out var time))
            {
                mapping.MapAt(time, Word("u") ?? bases.Unit);
            }
        }
    }

    /// <summary>Copies the record into the form that a mapping reads. Returns false when it has no value.</summary>
    private bool FillFields(Bases bases)
    {
        var value = Number("v");
        var field = FindValueField(value, sum: Number("s"));
        if (field < 0)
        {
            // A record may hold only base fields, for the records after it.
            var needsValue = _record.Find("n") >= 0 || (_record.Count > 0 && _record.Name(0) is not ['b', ..]);
            if (needsValue)
            {
                _context.Output.Reject("a SenML record has none of the values v, vs, vb and s");
            }

            return false;
        }

        var number = NumberOf(field, baseValue: value is not null ? bases.Value : bases.Sum);
        var name = _record.Text(_record.Find("n"));
        var fields = _context.Fields;
        fields.Clear();
        fields.Add("base", bases.Name);
        fields.Add("field", name);
        fields.Add("value", _record.Text(field));
        fields.Add(RecordFields.ValuePrefix, name, _record.Text(field), number);
        return true;
    }

    /// <returns>NaN for a text or a Boolean.</returns>
    private double NumberOf(int field, double baseValue)
    {
        if (_record.Number(field) is not { } sent)
        {
            return _record.IsNotFinite(field) ? RecordFields.NotFinite : double.NaN;
        }

        if (double.IsInfinity(baseValue))
        {
            return RecordFields.NotFinite;
        }

        return baseValue == 0 ? sent : new Calibration(1, baseValue).Apply(sent);
    }

    private int FindValueField(double? value, double? sum)
    {
        if (value is not null)
        {
            return _record.Find("v");
        }

        var text = _record.Find("vs");
        if (text >= 0)
        {
            return text;
        }

        return _record.Find(sum is not null ? "s" : "vb");
    }

    private bool TryFindTime(decimal seconds, out DateTime? time)
    {
        time = null;
        if (seconds >= MinAbsoluteSeconds && _seconds.Read(seconds, out var absolute) == TimeFault.None)
        {
            time = absolute;
        }
        else if (Math.Abs(seconds) >= MinAbsoluteSeconds)
        {
            _context.Output.Reject(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"the SenML time {seconds} is out of range; it must count seconds"
                )
            );
        }
        else if (_context.Output.NextArrivalTime() is { } now)
        {
            time = now.AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
        }

        return time is not null;
    }

    /// <summary>The standard forbids using a pack of a later version, or with an unknown mandatory field.</summary>
    private void RefuseExtensions()
    {
        if (Number("bver") > Version)
        {
            throw new UnreadableException($"the SenML version is above {Version}");
        }

        for (var field = 0; field < _record.Count; field++)
        {
            if (_record.Name(field).EndsWith('_'))
            {
                throw new UnreadableException(
                    $"the SenML field '{Excerpt.Of(_record.Name(field))}' must be understood, and is unknown"
                );
            }
        }
    }

    private string? Word(string label)
    {
        var field = _record.Find(label);
        return field < 0 ? null : _context.Channels.Words.Intern(_record.Text(field));
    }

    private double? Number(string label)
    {
        var field = _record.Find(label);
        if (field < 0)
        {
            return null;
        }

        if (_record.IsNotFinite(field))
        {
            return RecordFields.NotFinite;
        }

        return _record.Number(field) ?? throw new UnreadableException($"the SenML field '{label}' must be a number");
    }

    /// <summary>Reads a time as a decimal, since a double cannot hold today's date to the microsecond.</summary>
    private decimal? Seconds(string label)
    {
        if (Number(label) is not { } approximate)
        {
            return null;
        }

        if (Math.Abs(approximate) < MaxSeconds)
        {
            return decimal.Parse(_record.Text(_record.Find(label)), NumberStyles.Float, CultureInfo.InvariantCulture);
        }

        throw new UnreadableException($"the SenML time '{label}' is out of range");
    }

    private readonly record struct Bases(string Name, string Unit, decimal Time, double Value, double Sum);
}
