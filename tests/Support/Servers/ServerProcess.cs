using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Containers;

namespace Sparewatch.Tests;

/// <summary>A real server on a loopback port: the program on PATH, else its image in a container. With neither, the test is skipped.</summary>
internal sealed class ServerProcess : IAsyncDisposable
{
    private static readonly HashSet<int> PortsGiven = [];

    private readonly string _program,
        _image;
    private readonly string _path;
    private readonly StringBuilder _log = new();
    private Process _process;
    private IContainer _container;

    /// <param name="image">Null for a server that runs only from PATH.</param>
    public ServerProcess(string program, string image = null)
    {
        _program = program;
        _image = image;
        _path = image is null ? Repository.RequireProgram(program) : Repository.FindProgram(program);
        if (
            _path is null
            && Environment.GetEnvironmentVariable("DOCKER_HOST") is null
            && !File.Exists("/var/run/docker.sock")
        )
        {
            Repository.SkipOutsideCi($"{program} is not on PATH, and there is no Docker engine to run {image}.");
        }

        Files = new Scratch();
    }

    public int Port { get; } = FreePort();

    /// <summary>A folder that the server sees under the same path.</summary>
    public Scratch Files { get; }

    /// <summary>Environment variables for a server that runs from PATH.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>What the server must bind to. A container's port is published on loopback only.</summary>
    public string BindAddress => _path is null ? "0.0.0.0" : "127.0.0.1";

    /// <summary>A port below those that the system gives to outgoing connections, so that it stays free while its server restarts.</summary>
    public static int FreePort()
    {
        lock (PortsGiven)
        {
            while (true)
            {
                var port = Random.Shared.Next(12_000, 32_000);
                try
                {
                    using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                    probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
                    if (PortsGiven.Add(port))
                    {
                        return port;
                    }
                }
                catch (SocketException)
                {
                    // Taken; try another.
                }
            }
        }
    }

    public async Task StartAsync(string[] arguments, Func<Task<bool>> isUp)
    {
        if (_path is null)
        {
            _container ??= new ContainerBuilder(_image)
                .WithEntrypoint(_program)
                .WithCommand(arguments)
                .WithBindMount(Files.Folder, Files.Folder)
                .WithPortBinding(Port, Port)
                .WithCreateParameterModifier(create =>
                {
                    // As the folder's owner, so that the test can delete what the server wrote.
                    create.User = OperatingSystem.IsLinux() ? OwnUserId() : null;
                    create
                        .HostConfig!.PortBindings!.Values.SelectMany(bindings => bindings)
                        .ToList()
                        .ForEach(binding => binding.HostIP = "127.0.0.1");
                })
                .Build();
            await _container.StartAsync();
        }
        else
        {
            var start = new ProcessStartInfo(_path, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            foreach (var (name, value) in Variables)
            {
                start.Environment[name] = value;
            }

            _process = Process.Start(start);
            _process.OutputDataReceived += Remember;
            _process.ErrorDataReceived += Remember;
            _process.BeginOutputReadLine();
            _process.BeginErrorReadLine();
        }

        await Eventually.TrueAsync(
            () =>
                _process is { HasExited: true }
                    ? throw new InvalidOperationException($"{_program} ended:\n{Log()}")
                    : isUp(),
            $"{_program} is up"
        );
    }

    /// <summary>Whether the last lines that the server wrote hold the text.</summary>
    public Task<bool> HasSaidAsync(string text)
    {
        lock (_log)
        {
            return Task.FromResult(_log.ToString().Contains(text));
        }
    }

    public async Task<bool> AcceptsAsync()
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    /// <param name="gracefully">Whether the server may save its state first.</param>
    public async Task StopAsync(bool gracefully)
    {
        if (_container is not null)
        {
            await _container.StopAsync();
        }
        else if (_process is not null)
        {
            if (gracefully && !OperatingSystem.IsWindows())
            {
                using var signal = Process.Start("/bin/sh", ["-c", $"kill -TERM {_process.Id}"]);
            }
            else
            {
                _process.Kill();
            }

            await _process.WaitForExitAsync();
            _process.Dispose();
            _process = null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync(gracefully: false);
        await (_container?.DisposeAsync() ?? ValueTask.CompletedTask);
        Files.Dispose();
    }

    private static string OwnUserId() =>
        File.ReadLines("/proc/self/status")
            .First(line => line.StartsWith("Uid:", StringComparison.Ordinal))
            .Split('\t')[1];

    private void Remember(object sender, DataReceivedEventArgs line)
    {
        lock (_log)
        {
            _log.Remove(0, Math.Max(0, _log.Length - 4000)).AppendLine(line.Data);
        }
    }

    private string Log()
    {
        _process.WaitForExit();
        return _log.ToString();
    }
}
