using System.Diagnostics;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>Fills and frees the disk of a running service, by a limit on the size of its files.</summary>
internal static class Disk
{
    /// <summary>With the signal ignored, a write past the limit fails as one to a full disk does.</summary>
    private static readonly string[] Wrapper = ["/bin/sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"];

    /// <summary>Starts a service whose disk can be filled.</summary>
    public static Task<MonitorProcess> RunAsync(string[] options)
    {
        Repository.RequireProgram("prlimit");
        return new MonitorProcess(MonitorProcess.RunArguments(options), Wrapper).ReadyAsync();
    }

    public static Task FillAsync(MonitorProcess service) => LimitAsync(service, "1");

    public static Task FreeAsync(MonitorProcess service) => LimitAsync(service, "unlimited");

    private static async Task LimitAsync(MonitorProcess service, string bytes)
    {
        var prlimit = Repository.RequireProgram("prlimit");
        using var process = Process.Start(prlimit, ["--pid", $"{service.Id}", $"--fsize={bytes}:"]);
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);
    }
}
