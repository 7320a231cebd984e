using System.Text;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>A sample together with its asset.</summary>
internal readonly record struct AssetSample(string Asset, Sample Sample);

/// <summary>What one decoded message holds for one shard, before the shard has checked it.</summary>
/// <param name="Place">Where it came from, for a rejection to name.</param>
/// <param name="Arrival">When it arrived; null if it was retained, so that its arrival says nothing.</param>
/// <param name="Others">Its presences, events and rejections.</param>
internal sealed record InputBatch(
    string Place,
    DateTime? Arrival,
    ArraySegment<AssetSample> Samples,
    EntryPayload[] Others
)
{
    private const int NumberTag = 0;
    private const int TextTag = 1;

    public int Count => Samples.Count + Others.Length;

    /// <summary>Packs batches for their way to another node. Each name is written only the first time.</summary>
    public static byte[] Pack(IEnumerable<InputBatch> batches)
    {
        var packer = new Packer();
        foreach (var batch in batches)
        {
            packer.Write(batch);
        }

        return packer.Bytes.Written.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static List<InputBatch> Unpack(ReadOnlySpan<byte> packed)
    {
        var unpacker = new Unpacker(packed);
        var batches = new List<InputBatch>();
        while (!unpacker.AtEnd)
        {
            batches.Add(unpacker.ReadBatch());
        }

        return batches;
    }

    private sealed class Packer
    {
        private readonly Dictionary<string, int> _names = [];
        private LastDecimal _lastValue;
        private long _lastTicks;

        public ByteWriter Bytes { get; } = new();

        public void Write(InputBatch batch)
        {
            WriteName(batch.Place);
            Bytes.WriteCount((ulong)(batch.Arrival?.Ticks ?? 0));
            Bytes.WriteSized(
                batch.Others.Length == 0 ? [] : JsonSerializer.SerializeToUtf8Bytes(batch.Others, Json.Stored)
            );
            Bytes.WriteCount((ulong)batch.Samples.Count);
            foreach (var (asset, sample) in batch.Samples)
            {
                WriteName(asset);
                WriteName(sample.Channel);

                // A time is not yet checked, and may be too far from the last for a packed step.
                Bytes.WriteCount((ulong)(sample.Time.Ticks ^ _lastTicks));
                _lastTicks = sample.Time.Ticks;
                Bytes.WriteValue(sample.Value, ref _lastValue);
                Bytes.WriteCount((ulong)(sample.Text is null ? NumberTag : TextTag));
                if (sample.Text is not null)
                {
                    WriteName(sample.Text);
                }
            }
        }

        private void WriteName(string name)
        {
            var isNew = _names.TryAdd(name, _names.Count);
            Bytes.WriteCount((ulong)_names[name]);
            if (isNew)
            {
                Bytes.WriteSized(Encoding.UTF8.GetBytes(name));
            }
        }
    }

    private ref struct Unpacker(ReadOnlySpan<byte> packed)
    {
        private readonly List<string> _names = [];
        private ByteReader _bytes = new(packed);
        private LastDecimal _lastValue;
        private long _lastTicks;

        public readonly bool AtEnd => _bytes.AtEnd;

        public InputBatch ReadBatch()
        {
            var place = ReadName();
            var arrivalTicks = (long)_bytes.ReadCount();
            var json = _bytes.ReadSized();
            var others = json.IsEmpty ? [] : JsonSerializer.Deserialize<EntryPayload[]>(json, Json.Stored)!;
            var samples = new List<AssetSample>();
            for (var left = _bytes.ReadCount(); left > 0; left--)
            {
                samples.Add(ReadSample());
            }

            DateTime? arrival = arrivalTicks == 0 ? null : new DateTime(arrivalTicks, DateTimeKind.Utc);
            return new InputBatch(place, arrival, samples.ToArray(), others);
        }

        private AssetSample ReadSample()
        {
            var asset = ReadName();
            var channel = ReadName();
            _lastTicks ^= (long)_bytes.ReadCount();
            var value = _bytes.ReadValue(ref _lastValue);
            var text = _bytes.ReadCount() == TextTag ? ReadName() : null;
            return new AssetSample(asset, new Sample(channel, new DateTime(_lastTicks, DateTimeKind.Utc), value, text));
        }

        private string ReadName()
        {
            var number = _bytes.ReadCount();
            if (number == (ulong)_names.Count)
            {
                _names.Add(Encoding.UTF8.GetString(_bytes.ReadSized()));
            }

            return number < (ulong)_names.Count
                ? _names[(int)number]
                : throw new InvalidDataException("a name is unknown");
        }
    }
}
