namespace Sparewatch.Tests;

/// <summary>A real NATS server with its MQTT listener, set up as the manual advises.</summary>
internal sealed class Nats : IAsyncDisposable
{
    private readonly ServerProcess _server = new("nats-server");

    /// <summary>The port of the MQTT listener.</summary>
    public int Port => _server.Port;

    public string Url => $"mqtt://127.0.0.1:{Port}";

    public static async Task<Nats> StartAsync()
    {
        var nats = new Nats();
        var configuration = nats._server.Files.Write(
            "nats.conf",
            $$"""
            server_name: test
            listen: 127.0.0.1:{{ServerProcess.FreePort()}}
            jetstream { store_dir: '{{nats._server.Files.Folder}}' }
            mqtt { listen: 127.0.0.1:{{nats.Port}} }

            """
        );
        await nats._server.StartAsync(["-c", configuration], () => nats._server.HasSaidAsync("Server is ready"));
        await Eventually.TrueAsync(nats._server.AcceptsAsync);
        return nats;
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}
