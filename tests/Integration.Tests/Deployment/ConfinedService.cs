using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Sparewatch.Integration.Tests.Dashboards;

namespace Sparewatch.Integration.Tests.Deployment;

/// <summary>Runs one service of the Compose file under bubblewrap, confined as Docker would confine it.</summary>
/// <remarks>
/// This machine's programs stand in for the image. The user, the read-only root, the tmpfs mounts, the volumes and the
/// capabilities all come from the Compose file, and the entry point from there or from the Dockerfile.
/// </remarks>
internal sealed class ConfinedService : IDisposable
{
    /// <summary>The id of the user <c>app</c> in Microsoft's images.</summary>
    private const string AppUser = "1654:1654";

    private static readonly string[] SystemFolders = ["/usr", "/bin", "/sbin", "/lib", "/lib64", "/etc"];
    private static readonly string[] Dockerfile = File.ReadAllLines(Repository.PathOf("Dockerfile"));
    private static readonly string DotnetRoot = Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory());

    private readonly string _bubblewrap = Repository.RequireProgram("bwrap");
    private readonly Scratch _files = new();
    private readonly ConcurrentQueue<string> _lines = [];
    private readonly TaskCompletionSource _disposed = new();
    private readonly JsonNode _service;
    private readonly Func<string, string> _localise;
    private readonly List<string> _options = ["--unshare-user", "--unshare-pid", "--die-with-parent", "--chdir", "/"];
    private Process _process;

    /// <param name="localise">Fills in the secrets and the addresses, in the service's settings and mounted files.</param>
    public ConfinedService(JsonNode service, Func<string, string> localise)
    {
        _service = service;
        _localise = localise;
        AddImage();
        AddMounts();
        AddConsoleFiles();
        if (service.Text("read_only") == "true")
        {
            _options.AddRange(["--remount-ro", "/"]);
        }

        AddUser();
        AddEnvironment();
    }

    /// <summary>Both streams of the service. Throws if it has ended.</summary>
    public string Log
    {
        get
        {
            if (_process.HasExited)
            {
                _process.WaitForExit();
                Assert.Fail($"The service ended:\n{Output}");
            }

            return Output;
        }
    }

    /// <summary>Both streams of the service, whether or not it has ended.</summary>
    public string Output => string.Join('\n', _lines);

    private bool IsOurImage => _service["build"] is not null;

    public void Start()
    {
        var entryPoint = _service["entrypoint"] ?? JsonNode.Parse(InstructionOf("ENTRYPOINT"));
        string[] command = [.. WordsOf(entryPoint), .. WordsOf(_service["command"])];

        // Bubblewrap dies with the thread that started it, and the pool ends a thread that has been idle.
        var started = new TaskCompletionSource<Process>();
        var parent = new Thread(() => RunAndWait(command, started)) { IsBackground = true };
        parent.Start();
        _process = started.Task.GetAwaiter().GetResult();
    }

    /// <summary>Runs the service's health check, under the same confinement.</summary>
    public async Task<bool> IsHealthyAsync(params string[] furtherArguments)
    {
        var afterCmd = WordsOf(_service["healthcheck"]["test"]).Skip(1);
        using var check = Run([.. afterCmd, .. furtherArguments]);
        await check.WaitForExitAsync();
        return check.ExitCode == 0;
    }

    public void Dispose()
    {
        _process?.Kill(entireProcessTree: true);
        _process?.WaitForExit();
        _process?.Dispose();
        _disposed.TrySetResult();
        _files.Dispose();
    }

    private static string InstructionOf(string name) =>
        Dockerfile.Single(line => line.StartsWith($"{name} ", StringComparison.Ordinal))[(name.Length + 1)..];

    private IEnumerable<string> WordsOf(JsonNode list) => list.Items().Select(word => _localise((string)word));

    private void AddImage()
    {
        foreach (var folder in SystemFolders.Append(DotnetRoot))
        {
            _options.AddRange(["--ro-bind-try", folder, folder]);
        }

        // An image has a /tmp, which is as read-only as the rest of it.
        _options.AddRange(["--proc", "/proc", "--dev", "/dev", "--dir", "/tmp"]);
        if (!IsOurImage)
        {
            return;
        }

        foreach (var entry in Directory.GetFileSystemEntries(AppContext.BaseDirectory))
        {
            _options.AddRange(["--ro-bind", entry, $"/app/{Path.GetFileName(entry)}"]);
        }

        _options.AddRange(["--ro-bind", Repository.PathOf("deploy/ready.sh"), "/app/ready.sh"]);
    }

    private void AddMounts()
    {
        foreach (var mount in WordsOf(_service["tmpfs"]))
        {
            _options.AddRange(["--tmpfs", mount.Split(':')[0]]);
        }

        foreach (var volume in WordsOf(_service["volumes"]).Select(volume => volume.Split(':')))
        {
            var folder = Directory.CreateDirectory(_files.PathOf(Path.GetFileName(volume[1]))).FullName;
            if (volume[0].StartsWith('.'))
            {
                CopyLocalised(Repository.PathOf(volume[0]), folder);
            }

            var isReadOnly = volume.Length > 2 && volume[2].Split(',').Contains("ro");
            _options.AddRange([isReadOnly ? "--ro-bind" : "--bind", folder, volume[1]]);
        }
    }

    /// <summary>Unlike the published program, a build finds the console's files where they were made.</summary>
    private void AddConsoleFiles()
    {
        var manifest = Path.Combine(AppContext.BaseDirectory, "sparewatch.staticwebassets.runtime.json");
        foreach (var folder in JsonNode.Parse(File.ReadAllText(manifest))["ContentRoots"].Items())
        {
            _options.AddRange(["--ro-bind", (string)folder, (string)folder]);
        }
    }

    private void CopyLocalised(string from, string to)
    {
        foreach (var file in Directory.GetFiles(from))
        {
            File.WriteAllText(Path.Combine(to, Path.GetFileName(file)), _localise(File.ReadAllText(file)));
        }
    }

    private void AddUser()
    {
        var user = (_service.Text("user") ?? AppUser).Split(':');
        _options.AddRange(["--uid", user[0], "--gid", user[1]]);
        foreach (var capability in WordsOf(_service["cap_drop"]))
        {
            _options.AddRange(["--cap-drop", capability]);
        }
    }

    private void AddEnvironment()
    {
        _options.AddRange(["--clearenv", "--setenv", "PATH", "/usr/sbin:/usr/bin:/sbin:/bin"]);
        _options.AddRange(["--setenv", "DOTNET_ROOT", DotnetRoot]);
        if (IsOurImage)
        {
            _options.AddRange(["--setenv", "HOME", "/home/app", "--setenv", .. InstructionOf("ENV").Split('=')]);
        }

        foreach (var (name, value) in _service["environment"].AsObject())
        {
            _options.AddRange(["--setenv", name, _localise((string)value)]);
        }
    }

    private void RunAndWait(string[] command, TaskCompletionSource<Process> started)
    {
        started.SetResult(Run(command));
        _disposed.Task.Wait();
    }

    private Process Run(string[] command)
    {
        var start = new ProcessStartInfo(_bubblewrap, [.. _options, "--", .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var process = Process.Start(start);
        process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        return process;
    }
}
