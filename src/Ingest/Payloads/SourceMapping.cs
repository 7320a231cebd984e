using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Turns a record of any format into samples and events, as its source says.</summary>
internal sealed class SourceMapping
{
    private const string OwnValuePrefix = "values.";

    /// <summary>A shorter text is not taken for a time. This is the length of yyyyMMdd.</summary>
    private const int MinTimeCharacters = 8;

    private static readonly string[] DefaultTimeNames =
    [
        "time",
        "timestamp",
        "Time",
        "Timestamp",
        "ts",
        "TIME",
        "TIMESTAMP",
        "datetime",
        "DateTime",
    ];

    private readonly DecodingContext _context;
    private readonly RecordFields _fields;
    private readonly DecodedMessage _output;
    private readonly RecordNames _names;
    private readonly TimeParser _times;
    private readonly Template? _asset;
    private readonly ValueNaming _naming;
    private readonly EventMapping _events;
    private readonly Dictionary<string, ChannelRule>.AlternateLookup<ReadOnlySpan<char>> _rules;
    private readonly Calibration? _calibration;
    private readonly string _valuePrefix;
    private readonly ValueReading _values;
    private readonly QualityFlags? _quality;

    public SourceMapping(Source source, DecodingContext context)
    {
        Source = source;
        _context = context;
        _fields = context.Fields;
        _output = context.Output;
        Pattern = new TopicPattern(source.Topic);
        _names = new RecordNames(Pattern, _fields);
        var zone = source.Zone is null ? context.Zone : Zones.Find(source.Zone);
        _times = new TimeParser(zone, source.DateOrder, source.TimeUnit);
        _asset = source.Asset is null ? null : new Template(source.Asset);
        _naming = new ValueNaming(source, Pattern, _names);
        _events = new EventMapping(source.Events, _names);
        _rules = source
            .Channels.ToDictionary(rule => rule.From, StringComparer.Ordinal)
            .GetAlternateLookup<ReadOnlySpan<char>>();
        _calibration = NullIfNone(source.Calibration);
        _valuePrefix = source.Format switch
        {
            PayloadFormat.Sparewatch => OwnValuePrefix,
            PayloadFormat.Json or PayloadFormat.Value => "",
            _ => RecordFields.ValuePrefix,
        };
        _values = new ValueReading(_fields);
        _quality = source.Quality is null ? null : new QualityFlags(source.Quality, _fields, _valuePrefix);
        var records = source.Format == PayloadFormat.Telegraf ? "metrics" : source.Records;
        Records = records is null ? null : RecordsPath.Parse(records);
    }

    public Source Source { get; }

    public TopicPattern Pattern { get; }

    /// <summary>Where a JSON message keeps its records, if it has several.</summary>
    public RecordsPath? Records { get; }

    public string ModelName => _context.Asset;

    public static SourceMapping? FirstMatch(SourceMapping[] mappings, string topic)
    {
        foreach (var mapping in mappings)
        {
            if (mapping.Match(topic))
            {
                return mapping;
            }
        }

        return null;
    }

    /// <summary>Whether another source finds the same records in a message as this one.</summary>
    public bool HasLayoutOf(SourceMapping other) =>
        Source.Format == other.Source.Format && Source.Records == other.Source.Records;

    /// <summary>Whether the topic is this source's. Records are then mapped as coming from it.</summary>
    public bool Match(string topic) => _names.Match(topic);

    /// <summary>Maps the present record, whose time is one of its fields.</summary>
    /// <param name="inherited">How many first fields come from the message around it, and are not its values.</param>
    public void Map(int inherited = 0) => SourceOfRecord()?.MapWithTimeField(inherited);

    /// <summary>Maps the present record, for a format that has its own rules for time.</summary>
    /// <param name="time">Null stands for the time of arrival.</param>
    /// <param name="unit">The unit of measure that the format declares, if any.</param>
    /// <param name="onlyModelled">
    /// Whether to skip values that the model lacks, such as a protocol's bookkeeping.
    /// </param>
    public void MapAt(DateTime? time, ReadOnlySpan<char> unit = default, bool onlyModelled = false) =>
        SourceOfRecord()?.MapWithGivenTime(time, unit, onlyModelled);

    /// <summary>The asset of the present record, or null if a field that names it is missing.</summary>
    /// <param name="allowDefault">Whether a record that names no asset is taken to be of the model's name.</param>
    public string? PeekAsset(bool allowDefault)
    {
        if (_asset is not null)
        {
            return RenderAsset(_asset, out _);
        }

        return NamedAsset() ?? (allowDefault ? _context.Asset : null);
    }

    private SourceMapping? SourceOfRecord() => _context.Router is { } router ? router.Route(this) : this;

    private void MapWithTimeField(int inherited)
    {
        var timeField = FindTimeField(inherited);
        if (timeField < 0 && FindMisspeltTime() is { } misspelt)
        {
            _output.Reject($"the message has no 'time', but has '{Excerpt.Of(misspelt)}'; it is not taken as new");
            return;
        }

        var usesArrivalTime = Source.Time == Source.ArrivalTime || (timeField < 0 && Source.Time is null);
        var recordTime = usesArrivalTime ? _output.NextArrivalTime() : ReadTime(timeField);
        if (recordTime is { } time)
        {
            MapRecord(time, inherited, timeField, unit: default, onlyModelled: false);
        }
    }

    private void MapWithGivenTime(DateTime? time, ReadOnlySpan<char> unit, bool onlyModelled)
    {
        if (time is null || Source.Time == Source.ArrivalTime)
        {
            time = _output.NextArrivalTime();
        }

        if (time is not null)
        {
            MapRecord(time.Value, inherited: 0, timeField: -1, unit, onlyModelled);
        }
    }

    private static Calibration? NullIfNone(Calibration calibration) =>
        calibration == Calibration.None ? null : calibration;

    private string? NameOfFirst(Func<int, bool> predicate)
    {
        for (var field = 0; field < _fields.Count; field++)
        {
            if (predicate(field))
            {
                return _fields.Name(field).ToString();
            }
        }

        return null;
    }

    /// <summary>Finds a field such as "tiem" in our own format. Ignoring it would make old data look new.</summary>
    private string? FindMisspeltTime() =>
        Source is { Time: null, Format: PayloadFormat.Sparewatch } ? NameOfFirst(IsMisspeltTime) : null;

    private bool IsMisspeltTime(int field) =>
        !_fields.Name(field).StartsWith(OwnValuePrefix)
        && _fields.Text(field).Length >= MinTimeCharacters
        && char.IsAsciiDigit(_fields.Text(field)[0])
        && Spelling.Nearest(_fields.Name(field).ToString(), DefaultTimeNames) is not null;

    private int FindTimeField(int inherited)
    {
        if (Source.Time is not (null or Source.ArrivalTime))
        {
            var named = _fields.Find(Source.Time);
            return named >= 0 ? named : _fields.Find(Source.Time, _valuePrefix);
        }

        // A record's own time outranks that of the message around it, whatever they are called.
        var outer = -1;
        foreach (var name in DefaultTimeNames)
        {
            var field = _fields.Find(name);
            if (field >= inherited)
            {
                return field;
            }

            if (outer < 0)
            {
                outer = field;
            }
        }

        return outer;
    }

    /// <returns>Null, after a rejection, when the field holds no time.</returns>
    private DateTime? ReadTime(int field)
    {
        var text = _fields.Text(field);
        _times.ReferenceTime = _output.Arrival;
        var fault = _times.Read(text, out var time);
        if (fault == TimeFault.None)
        {
            return time;
        }

        var cause =
            field < 0
                ? $"the message has no time at '{Source.Time}'"
                : TimeParser.Explain(fault, text, "the source's time_unit", "the source's date_order");
        _output.Reject(cause);
        return null;
    }

    private string? ReadEventTime(string text, out DateTime time)
    {
        var fault = _times.Read(text, out time);
        return fault == TimeFault.None
            ? null
            : TimeParser.Explain(fault, text, "the source's time_unit", "the source's date_order");
    }

    private void MapRecord(DateTime time, int inherited, int timeField, ReadOnlySpan<char> unit, bool onlyModelled)
    {
        if (FindAsset() is not { } asset)
        {
            return;
        }

        if (RecordFields.HasLostBytes(asset))
        {
            _output.Reject($"the asset's name '{Excerpt.Of(asset)}' is not UTF-8 text");
            return;
        }

        if (_context.Router?.FaultOf(this, asset) is { } fault)
        {
            _output.Reject(fault);
            return;
        }

        var eventFields = _events.Match() ?? ReadOwnEvent();
        if (eventFields is not null)
        {
            _output.Add(asset, eventFields with { ReadTime = ReadEventTime }, time);

            // An event's fields must not also become channels that the model lacks.
            onlyModelled = true;
        }

        // A source that makes events need not name channels as well.
        if (_naming.BeginRecord() is { } missing)
        {
            if (Source.Events.Count == 0)
            {
                _output.Reject($"the message has no '{missing}', which names the channel");
            }

            return;
        }

        _quality?.BeginRecord();
        for (var field = inherited; field < _fields.Count; field++)
        {
            var fieldName = _fields.Name(field);
            var isValue = field != timeField && fieldName.StartsWith(_valuePrefix) && _quality?.IsFlag(field) != true;
            if (isValue && _naming.TryName(fieldName[_valuePrefix.Length..], out var name))
            {
                MapValue(asset, time, field, name, unit, onlyModelled);
            }
        }
    }

    /// <summary>Reads the record as an event, if it is in our own format and came on an events topic.</summary>
    private EventFields? ReadOwnEvent()
    {
        if (Source.Format != PayloadFormat.Sparewatch || !_output.IsOnEventsTopic)
        {
            return null;
        }

        var strayType = NameOfFirst(field => EventFields.IsStrayType(_fields.Name(field), _fields.Text(field)));
        return EventFields.From(key => _fields.Text(_fields.Find(key)).ToString()) with { StrayType = strayType };
    }

    /// <returns>Null, after a rejection, when the record lacks a field that names its asset.</returns>
    private string? FindAsset()
    {
        if (_asset is null)
        {
            return NamedAsset() ?? _context.Asset;
        }

        var asset = RenderAsset(_asset, out var missing);
        if (missing is not null)
        {
            _output.Reject($"the message has no '{missing}', which names the asset");
        }

        return asset;
    }

    private string? NamedAsset()
    {
        if (_names.TryFind("asset", out var asset))
        {
            return _context.Assets.Intern(asset);
        }

        if (Source.Format == PayloadFormat.Sparkplug && _names.TryFind("node", out var node))
        {
            return _context.Assets.Intern(node);
        }

        return null;
    }

    private string? RenderAsset(Template template, out string? missing)
    {
        var asset = _names.Render(template, out missing);
        if (missing is not null)
        {
            return null;
        }

        // A SenML base name ends in the mark that joins it to what follows.
        if (Source.Format == PayloadFormat.Senml)
        {
            asset = asset.TrimEnd("/:.");
        }

        return _context.Assets.Intern(asset);
    }

    private void MapValue(
        string asset,
        DateTime time,
        int field,
        ReadOnlySpan<char> name,
        ReadOnlySpan<char> unit,
        bool onlyModelled
    )
    {
        var rule = _rules.Dictionary.Count > 0 && _rules.TryGetValue(name, out var found) ? found : null;
        var channelName = rule?.Channel ?? name;
        var channels = _context.Channels.For(asset);
        var channel = onlyModelled ? channels.FindInModel(channelName) : channels[channelName];
        if (channel is null)
        {
            return;
        }

        if (_quality?.BadFlagOf(field) is { } flag)
        {
            _output.Reject(QualityFlags.Explain(channel.Name, flag));
            return;
        }

        var isPlainNumber = channel.InModel && _fields.Number(field) is not null;
        if (!isPlainNumber && _values.FindDamage(channel, field) is { } damage)
        {
            _output.Reject(damage);
            return;
        }

        var fault = CalibrationFor(channel, rule) is { } calibration
            ? _values.ReadCalibrated(channel, field, calibration, time, out var sample)
            : _values.Read(channel, field, UnitFor(channel, unit), time, out sample);
        if (fault is null)
        {
            _output.Add(asset, in sample);
        }
        else
        {
            _output.Reject(fault);
        }
    }

    /// <summary>If a parameter has no unit, its limits are in the Sparkplug node's own, so nothing is converted.</summary>
    private ReadOnlySpan<char> UnitFor(Channel channel, ReadOnlySpan<char> declared) =>
        channel.ModelSymbol is null && Source.Format == PayloadFormat.Sparkplug ? default : declared;

    /// <summary>A channel's own rule outranks the source's calibration, which never applies to a status.</summary>
    private Calibration? CalibrationFor(Channel channel, ChannelRule? rule)
    {
        if (rule is not null)
        {
            return NullIfNone(rule.Calibration);
        }

        return channel.IsStatus ? null : _calibration;
    }
}
