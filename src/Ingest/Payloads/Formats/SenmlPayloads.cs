using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads SenML's JSON (RFC 8428), in which base fields carry forward from one record to the next.</summary>
internal sealed class SenmlPayloads
{
    private const int Version = 10;

    /// <summary>Times below 2^28 seconds count from now.</summary>
    private const decimal FirstAbsoluteTime = 1 << 28;

    private readonly DecodingContext _context;
    private readonly Fields _record = new();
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
        var bases = new Bases("", "", 0, 0, 0);
        while (JsonPayloads.NextObject(ref reader))
        {
            _record.Keep(0);
            _json.Add(ref reader);
            RefuseExtensions();
            bases = new(
                Word("bn") ?? bases.Name,
                Word("bu") ?? bases.Unit,
                Seconds("bt") ?? bases.Time,
                Number("bv") ?? bases.Value,
                Number("bs") ?? bases.Sum
            );
            if (FillFields(bases) && TryFindTime(bases.Time + (Seconds("t") ?? 0), out var time))
            {
                mapping.MapAt(time, Word("u") ?? bases.Unit);
            }
        }
    }

    private bool FillFields(Bases bases)
    {
        var value = Number("v");
        var sum = Number("s");
        var field = _record.Find(
            value is not null ? "v"
            : _record.Find("vs") >= 0 ? "vs"
            : sum is not null ? "s"
            : "vb"
        );
        if (field < 0)
        {
            if (_record.Find("n") >= 0 || (_record.Count > 0 && _record.Name(0) is not ['b', ..]))
            {
                _context.Output.Reject("a SenML record has none of the values v, vs, vb and s");
            }

            return false;
        }

        var (sent, start) = value is not null
            ? (value.Value, bases.Value)
            : (_record.Number(field) ?? double.NaN, bases.Sum);
        var name = _record.Text(_record.Find("n"));
        var fields = _context.Fields;
        fields.Keep(0);
        fields.Add("base", bases.Name);
        fields.Add("field", name);
        fields.Add("value", _record.Text(field));
        fields.Add(
            Fields.ValuePrefix,
            name,
            _record.Text(field),
            start == 0 ? sent : new Calibration(1, start).Apply(sent)
        );
        return true;
    }

    private bool TryFindTime(decimal seconds, out DateTime? time)
    {
        time = null;
        if (seconds >= FirstAbsoluteTime && _seconds.Read(seconds, out var absolute) == TimeFault.None)
        {
            time = absolute;
        }
        else if (Math.Abs(seconds) >= FirstAbsoluteTime)
        {
            _context.Output.Reject(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"the SenML time {seconds} is out of range; it must count seconds"
                )
            );
        }
        else if (_context.Output.NextUntimed() is { } now)
        {
            time = now.AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
        }

        return time is not null;
    }

    /// <summary>The standard forbids using a pack of a later version, or one with a field that must be understood and is not.</summary>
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
        if (_record.Find(label) is >= 0 and var field)
        {
            return _context.Channels.Words.Intern(_record.Text(field));
        }

        return null;
    }

    private double? Number(string label)
    {
        if (_record.Find(label) is >= 0 and var field)
        {
            return _record.Number(field)
                ?? throw new UnreadableException($"the SenML field '{label}' must be a number");
        }

        return null;
    }

    /// <summary>In decimal, since a double cannot hold today's date to the microsecond.</summary>
    private decimal? Seconds(string label)
    {
        if (Number(label) is not { } rough)
        {
            return null;
        }

        if (Math.Abs(rough) < 1e20)
        {
            return decimal.Parse(_record.Text(_record.Find(label)), NumberStyles.Float, CultureInfo.InvariantCulture);
        }

        throw new UnreadableException($"the SenML time '{label}' is out of range");
    }

    private readonly record struct Bases(string Name, string Unit, decimal Time, double Value, double Sum);
}
