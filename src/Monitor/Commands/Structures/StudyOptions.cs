using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>The options that <c>reliability</c> and <c>survivability</c> share.</summary>
/// <remarks>They say what to study, at what time, and under what stress.</remarks>
internal sealed class StudyOptions
{
    // The default and the largest value of --memory.
    private const int DefaultMegabytes = 2048;
    private const int MaxMegabytes = 32_768;

    private const int BytesPerMegabyte = 1 << 20;

    private readonly Argument<string[]> _files = new("file")
    {
        Description = "A model, or one or more Open-PSA files.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<TimeSpan?> _at = SharedOptions.Duration(
        "--at",
        "The time since the start. The default is 8760h."
    );
    private readonly Option<string> _top = SharedOptions.Text(
        "--top",
        "gate",
        "The Open-PSA gate to study, if there are several at the top."
    );
    private readonly Option<string[]> _thermal = Elements(
        "--thermal",
        "Elements under thermal stress: their reliability is multiplied by 0.992, or as in radio=0.98."
    );
    private readonly Option<string[]> _mechanical = Elements(
        "--mechanical",
        "Elements under mechanical stress, likewise."
    );
    private readonly Option<string> _memory = SharedOptions.Text(
        "--memory",
        "MB",
        "The most memory that the solver may use. The default is 2048, or all there is."
    );
    private readonly Option<string> _asset = Asset();

    public static Option<string> Asset() =>
        SharedOptions.Text("--asset", "name", "Study this asset of the model, with its overrides.");

    /// <summary>An option for a list of elements.</summary>
    public static Option<string[]> Elements(string name, string description) =>
        new(name) { Description = description, HelpName = "a,b,…" };

    /// <summary>Reads a whole number in a range, or null if the option is not given.</summary>
    public static int? ReadCount(ParseResult parsed, Option<string> option, int min, int max)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count);
        if (isNumber && count >= min && count <= max)
        {
            return count;
        }

        throw new BadInputException(
            $"{option.Name} must be a whole number from {min} to {max}, but is '{DisplayText.Printable(text)}'"
        );
    }

    /// <summary>Adds the shared options, with the command's own among them where the help should list them.</summary>
    public void AddTo(Command command, Option[] own)
    {
        command.Add(_files);
        command.AddOptions([_at, .. own, _thermal, _mechanical, _asset, _top, _memory]);
    }

    public double? ReadHours(ParseResult parsed) => parsed.GetValue(_at)?.TotalHours;

    public AnalysisFile[] ReadFiles(ParseResult parsed) =>
        Array.ConvertAll(parsed.GetRequiredValue(_files), path =>
            AnalysisFile.Read(path) with
            {
                Asset = parsed.GetValue(_asset),
            }
        );

    public CompileLimits ReadLimits(ParseResult parsed)
    {
        var availableMegabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesPerMegabyte;
        var defaultMegabytes = (int)Math.Min(DefaultMegabytes, availableMegabytes);
        return new CompileLimits(ReadCount(parsed, _memory, min: 1, MaxMegabytes) ?? defaultMegabytes)
        {
            RunAll = jobs =>
                Parallel.Invoke(new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, jobs),
            Advice = "allow more with --memory, or study a part of it",
        };
    }

    public StressedTree ReadTree(AnalysisFile[] files, ParseResult parsed)
    {
        var stressed = StressedTree.Unstressed(AnalysisFile.Tree(files, parsed.GetValue(_top)));
        foreach (var stress in new[] { _thermal, _mechanical })
        {
            if (parsed.GetValue(stress) is { Length: > 0 } lists)
            {
                StudyConditions.Stress(stressed, stress.Name, lists);
            }
        }

        return stressed;
    }
}
