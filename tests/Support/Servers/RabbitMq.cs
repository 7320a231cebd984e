using System.Security.Cryptography;
using System.Text;

namespace Sparewatch.Tests;

/// <summary>A real RabbitMQ with its MQTT plugin. It starts slowly, so the tests of a class share one.</summary>
/// <remarks>It keeps the defaults that cause trouble: it hangs up on what it forbids, and shortens sessions.</remarks>
public sealed class RabbitMq : IAsyncDisposable
{
    /// <summary>This user may use only the topics under sparewatch/, and none that holds the word "forbidden".</summary>
    public const string LimitedUser = "monitor";
    public const string Password = "secret";

    private const string OnLoopback = "-kernel inet_dist_use_interface {127,0,0,1}";

    private ServerProcess _portMapper;
    private ServerProcess _server;
    private Task _started;

    public int Port => _server.Port;

    public string Url => $"mqtt://127.0.0.1:{Port}";

    /// <summary>The options that sign in as the limited user.</summary>
    public string[] LimitedOptions =>
        ["--broker-user", LimitedUser, "--broker-password-file", _server.Files.Write("password", Password)];

    /// <summary>Each test calls it, since a fixture that starts by itself cannot skip them.</summary>
    public Task StartAsync() => _started ??= StartOnceAsync();

    public async ValueTask DisposeAsync()
    {
        await (_server?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_portMapper?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private static string User(string name, string password)
    {
        var salt = RandomNumberGenerator.GetBytes(4);
        var hash = Convert.ToBase64String([
            .. salt,
            .. SHA256.HashData([.. salt, .. Encoding.UTF8.GetBytes(password)]),
        ]);
        return $$"""
            {"name": "{{name}}", "password_hash": "{{hash}}", "hashing_algorithm": "rabbit_password_hashing_sha256", "tags": []}
            """;
    }

    private async Task StartOnceAsync()
    {
        _server = new ServerProcess("rabbitmq-server");

        // Erlang would otherwise start a port mapper that listens on every address, and outlives the test.
        _portMapper = new ServerProcess("epmd");
        await _portMapper.StartAsync(
            ["-address", "127.0.0.1", "-port", $"{_portMapper.Port}"],
            _portMapper.AcceptsAsync
        );

        var variables = _server.Variables;
        variables["HOME"] = _server.Files.Folder;
        variables["ERL_EPMD_ADDRESS"] = "127.0.0.1";
        variables["ERL_EPMD_PORT"] = $"{_portMapper.Port}";
        variables["RABBITMQ_NODENAME"] = "test@localhost";
        variables["RABBITMQ_DIST_PORT"] = $"{ServerProcess.FreePort()}";
        variables["RABBITMQ_MNESIA_BASE"] = _server.Files.PathOf("data");
        variables["RABBITMQ_LOG_BASE"] = _server.Files.PathOf("log");
        variables["RABBITMQ_LOGS"] = "-";
        variables["RABBITMQ_CONFIG_FILE"] = WriteConfiguration();
        variables["RABBITMQ_ENABLED_PLUGINS_FILE"] = _server.Files.Write("plugins", "[rabbitmq_mqtt].\n");
        variables["RABBITMQ_CTL_ERL_ARGS"] = OnLoopback;

        // With input allowed, the start script becomes the server, so that killing it leaves nothing behind.
        // The last flags keep Erlang from spinning while it is idle.
        variables["RABBITMQ_ALLOW_INPUT"] = "true";
        variables["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] =
            $"{OnLoopback} -noinput +sbwt none +sbwtdcpu none +sbwtdio none";

        // It listens before it has read its users.
        await _server.StartAsync([], () => _server.HasSaidAsync("Server startup complete"));
    }

    private string WriteConfiguration()
    {
        const string allowed = "^sparewatch(?!.*forbidden)";
        var definitions = _server.Files.Write(
            "definitions.json",
            $$"""
            {"vhosts": [{"name": "/"}],
             "users": [{{User("guest", "guest")}}, {{User(LimitedUser, Password)}}],
             "permissions": [
               {"user": "guest", "vhost": "/", "configure": ".*", "write": ".*", "read": ".*"},
               {"user": "{{LimitedUser}}", "vhost": "/", "configure": ".*", "write": ".*", "read": ".*"}],
             "topic_permissions": [
               {"user": "{{LimitedUser}}", "vhost": "/", "exchange": "amq.topic", "write": "{{allowed}}", "read": "{{allowed}}"}]}
            """
        );
        return _server.Files.Write(
            "rabbitmq.conf",
            $"""
            listeners.tcp = none
            distribution.listener.interface = 127.0.0.1
            mqtt.listeners.tcp.1 = 127.0.0.1:{Port}
            mqtt.prefetch = 1000
            mqtt.sparkplug = true
            definitions.import_backend = local_filesystem
            definitions.local.path = {definitions}

            """
        );
    }
}
