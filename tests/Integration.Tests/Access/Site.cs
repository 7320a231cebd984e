using System.CommandLine;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Commands.Service;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Access;

/// <summary>The service as the options of <c>run</c> set it up, on loopback, with a clock that a test can put forward.</summary>
internal sealed class Site : TimeProvider, IAsyncDisposable
{
    public const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - id: battery
            mtbf: 27000h
            feeds: [radio]
            parameters: [{channel: voltage, nominal: 8, low: {dangerous: 7.5, critical: 7}}]
          - {id: radio}
          - {id: camera}
        """;

    public const string OperatorPassword = "correct: hörse battery",
        ViewerPassword = "only looking, thanks";

    private readonly StringWriter _log = new();
    private readonly TextWriter _lockedLog;
    private MonitorHost _host;
    private ServiceSettings _settings;
    private long _aheadTicks;

    public Site() => _lockedLog = TextWriter.Synchronized(_log);

    public Scratch Files { get; } = new();

    public LiveService Service => _host.Service;

    public Uri Address => _host.Address;

    public int BrokerPort => new Uri(Service.Host.BrokerAddress).Port;

    public DateTime Now => GetUtcNow().UtcDateTime;

    public string Log
    {
        get
        {
            lock (_lockedLog)
            {
                return _log.ToString();
            }
        }
    }

    public static ServiceSettings Read(params string[] options)
    {
        var command = new Command("run");
        var reader = new ServiceOptions(command);
        var parsed = command.Parse(options);
        Assert.Empty(parsed.Errors);
        return reader.Read(parsed);
    }

    public static AuthenticationHeaderValue Basic(string name, string password) =>
        new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{name}:{password}")));

    /// <summary>A file with the operator "flight" and the viewer "guest", hashed quickly.</summary>
    public string WriteAccounts()
    {
        var path = Files.PathOf("accounts.yaml");
        AccountsFile.Save(
            path,
            [
                new("flight", Role.Operator, PasswordHash.Of(OperatorPassword, 10)),
                new("guest", Role.Viewer, PasswordHash.Of(ViewerPassword, 10)),
            ]
        );
        return path;
    }

    public Task StartAsync(params string[] options)
    {
        string[] listen = options.Contains("--listen") ? [] : ["--listen", "http://127.0.0.1:0"];
        _settings = Read([.. listen, "--mqtt-listen", "127.0.0.1:0", "--data", Files.PathOf("data"), .. options]) with
        {
            Model = ModelReader.Parse(Model),
            Time = this,
        };
        return RestartAsync();
    }

    public async Task RestartAsync()
    {
        await StopAsync();
        _host = await MonitorHost.StartAsync(_settings, _lockedLog);
    }

    public async Task StopAsync()
    {
        await (_host?.DisposeAsync() ?? default);
        _host = null;
    }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddTicks(Volatile.Read(ref _aheadTicks));

    /// <summary>Puts the clock forward, and lets the engine's timers fire.</summary>
    public Task PassAsync(TimeSpan time)
    {
        PutClockForward(time);
        return FeedAsync(_ => { });
    }

    public void PutClockForward(TimeSpan time) => Interlocked.Add(ref _aheadTicks, time.Ticks);

    public HttpClient Client(AuthenticationHeaderValue credentials = null, HttpMessageHandler handler = null) =>
        new(handler ?? new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = Address,
            DefaultRequestHeaders = { Authorization = credentials },
        };

    public async Task<JsonElement> GetAsync(string path)
    {
        using var client = Client();
        return await client.GetFromJsonAsync<JsonElement>(path);
    }

    public async Task FeedAsync(Action<JournalWriter> input) =>
        await await Service.FirstShard.WriteLoop.QueueAsync(input);

    /// <summary>Enough samples for the battery to take the state that this voltage means.</summary>
    public Task MeasureAsync(double voltage, string asset = "sat-1") =>
        FeedAsync(writer =>
        {
            var now = Now;
            for (var sample = 0; sample < 30; sample++)
            {
                writer.Add(asset, new Sample("voltage", now.AddTicks(sample), voltage));
            }
        });

    public Alarm Open(AlarmKind kind, string asset = "sat-1") =>
        Service.Reader.OpenAlarms().Single(alarm => alarm.Kind == kind && alarm.Asset == asset);

    public async Task ObeyAsync(OperatorAction action, Alarm alarm, string note = null, DateTime? until = null) =>
        Assert.Null(await Service.ExecuteAsync(action, alarm.Id, "flight", note, until));

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Files.Dispose();
        _log.Dispose();
        _lockedLog.Dispose();
    }
}
