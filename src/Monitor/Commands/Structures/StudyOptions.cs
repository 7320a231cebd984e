using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>The arguments that <c>reliability</c> and <c>survivability</c> share: what to study, when, and under what stress.</summary>
internal sealed class StudyOptions
{
    private const int DefaultMegabytes = 2048;

    private readonly Argument<string[]> _files = new("file")
    {
        Description = "A model, or one or more Open-PSA files.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<TimeSpan?> _at = Options.Duration(
        "--at",
        "The time since the start. The default is 8760h."
    );
    private readonly Option<string> _top = Text(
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
    private readonly Option<string> _memory = Text(
        "--memory",
        "MB",
        "Refuse a structure that needs more memory than this. The default is 2048, or all there is."
    );

    public static Option<string> Text(string name, string kind, string description) =>
        new(name) { Description = description, HelpName = kind };

    public static Option<string[]> Elements(string name, string description) =>
        new(name) { Description = description, HelpName = "a,b,…" };

    public static int? Count(ParseResult parsed, Option<string> option, int least, int most) =>
        parsed.GetValue(option) switch
        {
            null => null,
            var text
                when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
                    && count >= least
                    && count <= most => count,
            var text => throw new BadInputException(
                $"{option.Name} must be a whole number from {least} to {most}, but is '{DisplayText.Printable(text)}'"
            ),
        };

    public Command Create(string name, string description, Option[] own, AnalysisOutput output)
    {
        var command = new Command(name, description) { _files, _at };
        Array.ForEach([.. own, _thermal, _mechanical, _top, _memory, .. output.All], command.Add);
        return command;
    }

    public double? Hours(ParseResult parsed) => parsed.GetValue(_at)?.TotalHours;

    public StudyFile[] Files(ParseResult parsed) => Array.ConvertAll(parsed.GetRequiredValue(_files), StudyFile.Read);

    public FaultTreeEvaluator Compile(StudyFile[] files, ParseResult parsed)
    {
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20;
        var limits = new CompileLimits(Count(parsed, _memory, 1, 32_768) ?? (int)Math.Min(DefaultMegabytes, available))
        {
            RunAll = jobs =>
                Parallel.Invoke(new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, jobs),
            Advice = "allow more with --memory, or study a part of it",
        };
        var study = FaultTreeEvaluator.Of(StudyFile.Tree(files, parsed.GetValue(_top)), limits);
        foreach (var stress in new[] { _thermal, _mechanical })
        {
            if (parsed.GetValue(stress) is { Length: > 0 } lists)
            {
                StudyConditions.Stress(study, stress.Name, lists);
            }
        }

        return study;
    }
}
