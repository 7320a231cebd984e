using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Silences a kind of alarm on a block, including alarms that are raised anew before it expires.</summary>
internal sealed record Shelf(
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("shelving")] Shelving Shelving
);

/// <summary>The stored state of one asset's alarms.</summary>
internal sealed class AssetAlarmState
{
    private static readonly List<Alarm> None = [];

    // An asset may have thousands of open alarms, and each new one looks up several others.
    private readonly Dictionary<string, Alarm> _byId = [];
    private readonly Dictionary<string, List<Alarm>> _byBlock = [];

    /// <summary>In the order of raising. Only <see cref="Add"/>, <see cref="Replace"/> and <see cref="Remove"/> may edit it.</summary>
    [JsonPropertyName("open")]
    public List<Alarm> Open
    {
        get;
        set
        {
            field = value;
            Reindex();
        }
    } = [];

    [JsonPropertyName("shelves")]
    public List<Shelf> Shelves { get; set; } = [];

    /// <summary>The number of alarms raised so far. Alarm ids are derived from it.</summary>
    [JsonPropertyName("raised")]
    public long RaisedCount { get; set; }

    /// <summary>The facts of each open alarm, by the alarm's id.</summary>
    [JsonPropertyName("facts")]
    public Dictionary<string, AlarmFacts> Facts { get; set; } = [];

    /// <summary>Since when the monitor's link to the broker has been down; null while it is up.</summary>
    [JsonPropertyName("link_down_since")]
    public DateTime? LinkDownSince { get; set; }

    /// <summary>Until this time, silence may still be due to the last outage of the link.</summary>
    [JsonPropertyName("link_grace_until")]
    public DateTime LinkGraceUntil { get; set; }

    public Alarm? Find(string? id) => id is null ? null : _byId.GetValueOrDefault(id);

    /// <summary>The open alarms on a block, in the order of <see cref="Open"/>. The list is only to be read.</summary>
    /// <param name="block">Null for the alarms on the whole asset.</param>
    public List<Alarm> OpenOn(string? block) => _byBlock.TryGetValue(block ?? "", out var alarms) ? alarms : None;

    public void Add(Alarm alarm)
    {
        Open.Add(alarm);
        Index(alarm);
    }

    /// <summary>Puts a new version of an alarm in the place of the one with the same id.</summary>
    public void Replace(Alarm alarm)
    {
        var before = _byId[alarm.Id];
        Open[PlaceOf(before, Open)] = alarm;
        if (alarm.Block != before.Block)
        {
            Reindex();
            return;
        }

        var onBlock = OpenOn(alarm.Block);
        onBlock[PlaceOf(before, onBlock)] = alarm;
        _byId[alarm.Id] = alarm;
    }

    public void Remove(string id)
    {
        if (_byId.Remove(id, out var alarm))
        {
            Open.RemoveAt(PlaceOf(alarm, Open));
            var onBlock = OpenOn(alarm.Block);
            onBlock.RemoveAt(PlaceOf(alarm, onBlock));

            // A failure may name any block, so empty lists would pile up.
            if (onBlock.Count == 0)
            {
                _byBlock.Remove(alarm.Block ?? "");
            }
        }
    }

    public AlarmFacts FactsOf(Alarm alarm) => Facts[alarm.Id];

    /// <summary>Lists the alarm, the open alarm that explains it, the one that explains that, and so on.</summary>
    public IEnumerable<Alarm> ChainOf(Alarm alarm)
    {
        for (var current = alarm; current is not null; current = Find(FactsOf(current).Cause))
        {
            yield return current;
        }
    }

    /// <summary>Searches from the end, since the newest alarms change most.</summary>
    private static int PlaceOf(Alarm alarm, List<Alarm> alarms)
    {
        var place = alarms.Count - 1;
        while (!ReferenceEquals(alarms[place], alarm))
        {
            place--;
        }

        return place;
    }

    private void Reindex()
    {
        _byId.Clear();
        _byBlock.Clear();
        Open.ForEach(Index);
    }

    private void Index(Alarm alarm)
    {
        _byId[alarm.Id] = alarm;
        if (!_byBlock.TryGetValue(alarm.Block ?? "", out var onBlock))
        {
            onBlock = [];
            _byBlock[alarm.Block ?? ""] = onBlock;
        }

        onBlock.Add(alarm);
    }
}
