using System.Collections.Concurrent;
using System.Diagnostics;

namespace Sparewatch.Bench;

/// <summary>A process that a benchmark starts, measures and ends.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(10);

    private readonly Process _process;

    public Child(string program, params string[] arguments)
    {
        _process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        _process.OutputDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Lines { get; } = [];

    public int Id => _process.Id;

    public double PeakMegabytes => Megabytes("VmHWM:");

    public double ResidentMegabytes => Megabytes("VmRSS:");

    public TimeSpan Cpu
    {
        get
        {
            _process.Refresh();
            return _process.TotalProcessorTime;
        }
    }

    public Task SaysAsync(string text) =>
        UntilAsync(() => Task.FromResult(Lines.Any(line => line.Contains(text, StringComparison.Ordinal))));

    public async Task UntilAsync(Func<Task<bool>> condition, int pauseMs = 20)
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await Task.Delay(pauseMs))
        {
            if (_process.HasExited || waited.Elapsed > MaxWait)
            {
                throw new InvalidOperationException(
                    $"{_process.StartInfo.FileName} did not get there:\n{string.Join('\n', Lines.TakeLast(20))}"
                );
            }
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    private double Megabytes(string field) =>
        double.Parse(
            File.ReadLines($"/proc/{_process.Id}/status")
                .First(line => line.StartsWith(field, StringComparison.Ordinal))[field.Length..^2],
            null
        )
        * 1024
        / 1e6;
}
