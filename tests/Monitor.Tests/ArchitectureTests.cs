using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Fluent.Syntax.Elements.Types;
using ArchUnitNET.Loader;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace Sparewatch.Monitor.Tests;

/// <summary>Holds the code to the order of folders that the manual's page on architecture gives.</summary>
public class ArchitectureTests
{
    private const string Root = "(root)";

    private static readonly Dictionary<string, string> Assemblies = new()
    {
        ["Core"] = "Sparewatch.Core",
        ["Ingest"] = "Sparewatch.Ingest",
        ["Simulator"] = "Sparewatch.Simulator",
        ["Monitor"] = "sparewatch",
    };

    private static readonly Architecture Product = new ArchLoader()
        .LoadAssemblies([.. Assemblies.Values.Select(name => System.Reflection.Assembly.Load(name))])
        .Build();

    public static TheoryData<string> Projects => [.. Assemblies.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_folder_uses_only_those_before_it(string project)
    {
        var folders = FoldersOf(project);
        for (var index = 0; index < folders.Count - 1; index++)
        {
            var own = Types().That().ResideInNamespaceMatching(PatternOf(project, [folders[index]]));
            var later = Types().That().ResideInNamespaceMatching(PatternOf(project, folders[(index + 1)..]));
            AssertHolds(own.Should().NotDependOnAny(later));
        }
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Every_folder_has_a_place_in_the_order(string project)
    {
        var all = Types().That().ResideInNamespaceMatching($@"^Sparewatch\.{project}($|\.)");
        AssertHolds(all.Should().ResideInNamespaceMatching(PatternOf(project, FoldersOf(project))));
    }

    [Fact]
    public void Core_uses_no_container_logger_file_or_socket()
    {
        var impure = new Regex(
            @"^(Microsoft\.Extensions\.|System\.Net\.|System\.IO\.(File|Directory)|System\.Console)"
        );
        var used = Product
            .Types.Where(type => type.FullName.StartsWith("Sparewatch.Core.", StringComparison.Ordinal))
            .SelectMany(type => type.Dependencies)
            .Select(dependency => dependency.Target.FullName)
            .ToList();
        Assert.Contains("System.DateTime", used);
        Assert.DoesNotContain(used, impure.IsMatch);
    }

    private static void AssertHolds(TypesShouldConjunction rule)
    {
        var breaches = rule.Evaluate(Product)
            .Where(result => !result.Passed)
            .Select(result => result.Description)
            .ToList();
        Assert.True(breaches.Count == 0, string.Join('\n', breaches));
    }

    /// <summary>The first column of the table under the project's heading.</summary>
    private static List<string> FoldersOf(string project)
    {
        var page = File.ReadAllText(Repository.PathOf("docs/development/architecture.md"));
        var section = page.Split($"\n### {project}\n")[1].Split("\n#")[0];
        var rows = Regex.Matches(section, @"^\| `?([\w()]+)`? \|", RegexOptions.Multiline);
        return [.. rows.Skip(1).Select(row => row.Groups[1].Value)];
    }

    private static string PatternOf(string project, IEnumerable<string> folders)
    {
        var endings = folders.Select(folder => folder == Root ? "$" : $@"\.{folder}($|\.)");
        return $@"^Sparewatch\.{project}({string.Join('|', endings)})";
    }
}
