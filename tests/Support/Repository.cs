namespace Sparewatch.Tests;

/// <summary>Finds the files and programs that tests use.</summary>
internal static class Repository
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>A path in the public data, which is not part of the project. Skips the test when there is none.</summary>
    public static string PublicData(string relative)
    {
        var folder = Environment.GetEnvironmentVariable("SPAREWATCH_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "SPAREWATCH_TEST_DATA does not name the folder of public data.");
        return Path.Combine(folder, relative);
    }

    /// <summary>The full path of a program on PATH or in /usr/sbin, or null.</summary>
    public static string FindProgram(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name))
            .FirstOrDefault(File.Exists);

    /// <summary>As <see cref="FindProgram"/>, but a missing program skips the test, or fails it in CI.</summary>
    public static string RequireProgram(string name)
    {
        var path = FindProgram(name);
        if (path is null)
        {
            SkipOutsideCi($"{name} is not on PATH.");
        }

        return path;
    }

    public static void SkipOutsideCi(string reason)
    {
        Assert.False(Environment.GetEnvironmentVariable("SPAREWATCH_TEST_REQUIRE_PEERS") == "1", reason);
        Assert.Skip(reason);
    }

    private static string FindRoot(string folder)
    {
        if (File.Exists(Path.Combine(folder, "Sparewatch.slnx")))
        {
            return folder;
        }

        return FindRoot(Path.GetDirectoryName(folder));
    }
}
