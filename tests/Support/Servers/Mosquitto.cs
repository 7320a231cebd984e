using System.Security.Cryptography;
using System.Text;

namespace Sparewatch.Tests;

/// <summary>A real mosquitto, with a long queue and persistence as the manual advises.</summary>
internal sealed class Mosquitto : IAsyncDisposable
{
    private readonly ServerProcess _server = new("mosquitto", "eclipse-mosquitto:2.1.2-alpine");

    public int Port => _server.Port;

    public string Url => $"mqtt://127.0.0.1:{Port}";

    /// <summary>Where to put files that the configuration names.</summary>
    public Scratch Files => _server.Files;

    /// <param name="configuration">Further lines of mosquitto.conf, which override the others.</param>
    public static async Task<Mosquitto> StartAsync(string configuration = "")
    {
        var broker = new Mosquitto();
        await broker.ResumeAsync(configuration);
        return broker;
    }

    /// <summary>The lines of configuration for a further listener, which speaks WebSockets. TLS lines may follow.</summary>
    public static string WebSocketListener(int port)
    {
        // A container publishes only the first listener's port.
        Repository.RequireProgram("mosquitto");
        return $"listener {port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4\n";
    }

    /// <summary>The lines of configuration that admit only this user.</summary>
    public string RequirePassword(string user, string password)
    {
        var salt = RandomNumberGenerator.GetBytes(12);
        var hash = Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, 101, HashAlgorithmName.SHA512, 64);
        var file = Files.Write(
            "passwords",
            $"{user}:$7$101${Convert.ToBase64String(salt)}${Convert.ToBase64String(hash)}\n"
        );
        return $"allow_anonymous false\npassword_file {file}\n";
    }

    /// <summary>Starts a new or stopped broker, on the same port. With no configuration given, the last one holds.</summary>
    public Task ResumeAsync(string configuration = null)
    {
        if (configuration is not null || !File.Exists(Files.PathOf("mosquitto.conf")))
        {
            Files.Write(
                "mosquitto.conf",
                $"""
                user {Environment.UserName}
                allow_anonymous true
                max_queued_messages 1000000
                max_packet_size 20000000
                persistence true
                persistence_location {Files.Folder}/
                sys_interval 1
                set_tcp_nodelay true
                listener {Port} {_server.BindAddress}
                {configuration}

                """
            );
        }

        return _server.StartAsync(["-c", Files.PathOf("mosquitto.conf")], _server.AcceptsAsync);
    }

    /// <param name="keepState">Whether sessions, queued and retained messages survive.</param>
    public async Task StopAsync(bool keepState = true)
    {
        await _server.StopAsync(gracefully: keepState);
        if (!keepState)
        {
            File.Delete(Files.PathOf("mosquitto.db"));
        }
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}
