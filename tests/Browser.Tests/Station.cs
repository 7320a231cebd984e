using System.Net;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Browser.Tests;

/// <summary>The real service on free loopback ports and a scratch folder, with a clock that moves only when the test feeds it.</summary>
internal sealed class Station : TimeProvider, IAsyncDisposable
{
    public static readonly DateTime Start = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _scratch = new();
    private ServiceSettings _settings;
    private MonitorHost _host;
    private long _ticks;

    public Uri Address => _settings.Listen;

    public LiveService Service => _host.Service;

    public DateTime Now => new(Volatile.Read(ref _ticks), DateTimeKind.Utc);

    public static ServiceSettings SettingsIn(Scratch scratch) =>
        new()
        {
            Folder = scratch.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Embedded = new() { Endpoint = new IPEndPoint(IPAddress.Loopback, 0) },
        };

    public static IEnumerable<DateTime> Minutes(int first, int count) =>
        Enumerable.Range(first, count).Select(minute => Start.AddMinutes(minute));

    public static async Task<Station> StartAsync(
        AssetModel model,
        Func<ServiceSettings, ServiceSettings> adjust = null,
        DateTime? start = null
    )
    {
        var station = new Station { _ticks = (start ?? Start).Ticks };
        var settings = SettingsIn(station._scratch) with { Model = model, Time = station };
        station._settings = adjust?.Invoke(settings) ?? settings;
        await station.ResumeAsync();
        return station;
    }

    public override DateTimeOffset GetUtcNow() => Now;

    /// <summary>Gives input at each of the times, and leaves the clock at the last.</summary>
    public async Task FeedAsync(IEnumerable<DateTime> times, Action<JournalWriter, DateTime> input)
    {
        var stored = Task.CompletedTask;
        var last = Now;
        foreach (var time in times)
        {
            stored = await Service.FirstShard.WriteLoop.QueueAsync(writer => input(writer, time), time);
            last = time;
        }

        await stored;
        Volatile.Write(ref _ticks, last.Ticks);
    }

    public async Task StopAsync()
    {
        await (_host?.DisposeAsync() ?? default);
        _host = null;
    }

    /// <summary>Starts again on the same folder and address.</summary>
    public async Task ResumeAsync()
    {
        _host = await MonitorHost.StartAsync(_settings, Console.Error);
        _settings = _settings with { Listen = _host.Address };
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _scratch.Dispose();
    }
}
