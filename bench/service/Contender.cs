namespace Sparewatch.Bench;

/// <summary>A build of the service, with the options that a benchmark runs it with.</summary>
internal sealed record Contender(string Name, string Program, params string[] Options)
{
    /// <summary>Holds the path of an earlier release's command, to measure beside this build.</summary>
    public const string ReleaseVariable = "SPAREWATCH_RELEASE";

    /// <summary>An installed command is precompiled and the one beside the benchmark is not, so it can be named.</summary>
    public static readonly string ThisBuild = Environment.GetEnvironmentVariable("SPAREWATCH_INSTALLED")
        ?? Path.Combine(AppContext.BaseDirectory, "sparewatch");

    public static Contender OneShard { get; } = new("one shard", ThisBuild);

    /// <summary>The release comes first if there is one, since ratios are taken to the first.</summary>
    public static List<Contender> All()
    {
        List<Contender> all = [OneShard, new("two shards", ThisBuild, "--shards", "2")];
        if (Environment.GetEnvironmentVariable(ReleaseVariable) is { Length: > 0 } release)
        {
            all.Insert(0, new Contender("the release", release));
        }
        else
        {
            Console.WriteLine($"{ReleaseVariable} is not set, so no release is measured.");
        }

        return all;
    }
}
