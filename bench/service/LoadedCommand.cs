using System.Reflection;
using System.Runtime.Loader;

namespace Sparewatch.Bench;

/// <summary>Runs another build of the command inside this process, so that repeats pay for no start and no compiling.</summary>
internal sealed class LoadedCommand : AssemblyLoadContext
{
    private readonly AssemblyDependencyResolver _resolver;
    private readonly MethodInfo _main;

    /// <param name="program">The command's path. Its assemblies lie beside it, or below it for an installed tool.</param>
    public LoadedCommand(string program)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(program))!;
        var assembly = Directory.EnumerateFiles(folder, "sparewatch.dll", SearchOption.AllDirectories).First();
        _resolver = new AssemblyDependencyResolver(assembly);
        _main = LoadFromAssemblyPath(assembly).EntryPoint!;
    }

    /// <returns>What the command printed.</returns>
    public string Run(string[] arguments)
    {
        var console = Console.Out;
        using var output = new StringWriter();
        Console.SetOut(output);
        try
        {
            _main.Invoke(null, [arguments]);
            return output.ToString();
        }
        finally
        {
            Console.SetOut(console);
        }
    }

    protected override Assembly? Load(AssemblyName assemblyName) =>
        _resolver.ResolveAssemblyToPath(assemblyName) is { } path ? LoadFromAssemblyPath(path) : null;
}
