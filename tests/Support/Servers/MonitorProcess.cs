using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;

namespace Sparewatch.Tests;

/// <summary>The real command as a child process, so that it can be killed.</summary>
internal sealed class MonitorProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = [];
    private HttpClient _http;

    /// <param name="wrapper">A program, with its arguments, that runs the command in its own place.</param>
    public MonitorProcess(
        IEnumerable<string> arguments,
        string[] wrapper = null,
        Dictionary<string, string> variables = null
    )
    {
        string[] command =
        [
            .. wrapper ?? [],
            Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "sparewatch.exe" : "sparewatch"),
            .. arguments,
        ];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in variables ?? [])
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start);
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    /// <summary>Both of its streams.</summary>
    public string Log => string.Join('\n', _lines);

    public HttpClient Http => _http;

    /// <summary>The embedded broker's.</summary>
    public int BrokerPort => new Uri(Announced("Broker:")).Port;

    /// <summary>Starts <c>run</c> on free ports, and waits until it is ready.</summary>
    public static Task<MonitorProcess> RunAsync(params string[] options) =>
        new MonitorProcess(RunArguments(options)).ReadyAsync();

    public static string[] RunArguments(params string[] options) =>
        ["run", "--listen", "http://127.0.0.1:0", "--mqtt-listen", "127.0.0.1:0", .. options];

    public async Task<MonitorProcess> ReadyAsync()
    {
        try
        {
            await Eventually.TrueAsync(
                () => _process.HasExited ? throw new InvalidOperationException(Log) : Announced("Broker:") is not null,
                "the service starts"
            );
            _http = new HttpClient { BaseAddress = new Uri(Announced("Console:")) };
            await Eventually.TrueAsync(IsReadyAsync, "the service is ready");
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public async Task<bool> IsReadyAsync()
    {
        using var response = await _http.GetAsync("/readyz");
        return response.IsSuccessStatusCode;
    }

    public Task<JsonElement> GetAsync(string route) => _http.GetFromJsonAsync<JsonElement>($"/api/v1/{route}");

    public async Task<long> InputAsync(string count) =>
        (await GetAsync("status")).GetProperty("input").GetProperty(count).GetInt64();

    public Task ReachAsync(string count, long least) =>
        Eventually.TrueAsync(async () => await InputAsync(count) >= least, $"input.{count} reaches {least}");

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    /// <summary>Sends SIGTERM.</summary>
    public Task<int> TerminateAsync()
    {
        Signal("TERM");
        return ExitAsync();
    }

    /// <summary>Sends a signal, such as STOP or CONT.</summary>
    public void Signal(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var signal = Process.Start("/bin/sh", ["-c", $"kill -{name} {Id}"]);
        signal.WaitForExit();
    }

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(90));
        return _process.ExitCode;
    }

    public void Dispose()
    {
        Kill();
        _http?.Dispose();
    }

    private string Announced(string label) =>
        _lines.FirstOrDefault(line => line.StartsWith(label, StringComparison.Ordinal))?[label.Length..].Trim();
}
