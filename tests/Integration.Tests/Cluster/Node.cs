using System.Text.Json;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>One node as a real process. It reaches each NATS server through a proxy, so that it can be cut off.</summary>
internal sealed class Node(string name, string folder, IEnumerable<int> natsPorts) : IDisposable
{
    private readonly List<FaultProxy> _proxies = [.. natsPorts.Select(port => new FaultProxy(port))];

    public string Name => name;

    public string Folder => folder;

    public MonitorProcess Process { get; private set; }

    public string[] Options =>
        [
            "--cluster",
            string.Join(',', _proxies.Select(proxy => $"nats://127.0.0.1:{proxy.Port}")),
            "--node",
            name,
            "--data",
            folder,
        ];

    public Task StartAsync(params string[] options)
    {
        Process?.Dispose();
        Process = new MonitorProcess(MonitorProcess.RunArguments([.. Options, .. options]));
        return Process.ReadyAsync();
    }

    public void CutOff() => _proxies.ForEach(proxy => proxy.IsCutOff = true);

    public void Reconnect()
    {
        foreach (var proxy in _proxies)
        {
            proxy.Cut();
            proxy.IsCutOff = false;
        }
    }

    public Task<JsonElement> ClusterAsync() => Process.GetAsync("cluster");

    /// <summary>Each shard's owner, as this node sees it.</summary>
    public async Task<List<string>> OwnersAsync() =>
        [
            .. (await ClusterAsync())
                .GetProperty("shards")
                .EnumerateArray()
                .Select(shard => shard.GetProperty("owner").GetString()),
        ];

    public void Dispose()
    {
        Process?.Dispose();
        _proxies.ForEach(proxy => proxy.Dispose());
    }
}
