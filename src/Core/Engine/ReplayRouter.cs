using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Checks the asset and time of each input of a replay, and packs what passes into batches.</summary>
/// <remarks>The limit on assets is the whole fleet's, so it is applied here, before the input is split.</remarks>
/// <param name="latest">Input with a later time is rejected, as the live service would reject it.</param>
/// <param name="handOver">Takes a batch to be played, and returns an empty one.</param>
internal sealed class ReplayRouter(
    CompiledModelSet models,
    int shardCount,
    DateTime latest,
    Func<string, IReadOnlyList<BlockEvent>>? findContacts,
    Func<ReplayBatch, ReplayBatch> handOver
) : IInputSink
{
    private readonly Dictionary<string, ReplayedAsset> _assets = [];
    private readonly int[] _assetsInShard = new int[shardCount];
    private ReplayBatch _batch = new();

    /// <summary>The sum of the assets' <see cref="CompiledModel.SizePerAsset"/>.</summary>
    private int _fleetSize;

    /// <summary>The asset of the batch's last row. Further input of that row needs no checks.</summary>
    private string? _rowAsset;
    private DateTime _now = DateTime.UnixEpoch;

    public void Add(string asset, in Sample sample)
    {
        var input = new ReplayInput(sample.Channel, sample.Value, sample.Text);
        Add(asset, sample.Time, input);
    }

    public void Add(string asset, BlockEvent blockEvent) =>
        Add(asset, blockEvent.Time, new ReplayInput(Channel: "", Value: 0, blockEvent));

    public void Reject(string place, string cause)
    {
        var rejection = new Rejection(_now, InputCounters.Shorten(place), InputCounters.Shorten(cause));
        _batch.Rejected.Add(new UnusedInput(_batch.Inputs.Count, rejection));
        if (_batch.IsFull)
        {
            Flush();
        }
    }

    /// <summary>Hands over what has been packed. Call it at the end of the input.</summary>
    public void Flush()
    {
        _batch = handOver(_batch);
        _rowAsset = null;
    }

    private void Add(string asset, DateTime time, in ReplayInput input)
    {
        var continuesRow = time == _now && asset == _rowAsset;
        if (!continuesRow && !TryStartRow(asset, time, input))
        {
            return;
        }

        _batch.Inputs.Add(input);
        if (_batch.IsFull)
        {
            Flush();
        }
    }

    private bool TryStartRow(string id, DateTime time, in ReplayInput first)
    {
        var asset = _assets.GetValueOrDefault(id);
        var fault = InputValidator.TimeFault(time, latest);
        if (fault is null && asset is null)
        {
            fault = InputValidator.NewAssetFault(id, _assets.Count, _fleetSize, models);
        }

        if (fault is not null)
        {
            Reject($"{id} at {DisplayText.Iso(time)}", fault);
            return false;
        }

        _now = time;
        _rowAsset = null;

        // An asset whose every input is rejected must not take up a place in the fleet.
        if (asset is null && FaultOf(first, models.Of(id)) is { } inputFault)
        {
            Reject(id, inputFault);
            return false;
        }

        _batch.Rows.Add(new ReplayRow(asset ?? Admit(id), time, _batch.Inputs.Count));
        _rowAsset = id;
        return true;
    }

    private static string? FaultOf(in ReplayInput first, CompiledModel compiled) =>
        first.Detail is BlockEvent report
            ? InputValidator.EventFault(report, compiled)
            : InputValidator.ChannelFault(first.Channel, channelCount: 0, compiled);

    private ReplayedAsset Admit(string id)
    {
        var shard = ShardPlace.IndexOf(id, shardCount);
        var asset = new ReplayedAsset(id, shard, _assetsInShard[shard], findContacts?.Invoke(id) ?? []);
        _assetsInShard[shard]++;
        _fleetSize += models.Of(id).SizePerAsset;
        _assets[id] = asset;
        return asset;
    }
}
