using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Analysis.Editor;

namespace Sparewatch.Monitor.Web.Analysis;

internal enum Subject
{
    Running,
    Draft,
    Files,
}

/// <summary>What one browser tab is studying, which it keeps from one analysis page to the next.</summary>
internal sealed class Workbench(LiveService service)
{
    public const string Thermal = "Thermal",
        Mechanical = "Mechanical",
        Fixed = "Fixed",
        Protected = "Protected",
        Damaged = "Damaged";

    private EditSession? _session;

    public EditSession Session => _session ??= new EditSession(service.Reader.Model.Text);

    public Subject Subject { get; set; }

    public IReadOnlyList<StudyFile> Files { get; set; } = [];

    public string Top { get; set; } = "";

    public string At { get; set; } = "8760h";

    public double Hours => FieldParser.Hours("Time", At) ?? StudyConditions.DefaultHours;

    /// <summary>The boxes ticked beside elements.</summary>
    public HashSet<(string Mark, string Element)> Marks { get; } = [];

    public IReadOnlyList<StudyFile> SubjectFiles() =>
        Subject switch
        {
            Subject.Running => [new StudyFile("the running model", service.Reader.Model.Text)],
            Subject.Draft => [new StudyFile("the draft", Session.Draft.Yaml.Text)],
            _ => Files.Count > 0
                ? Files
                : throw new BadInputException("Choose a model, or the Open-PSA files of a fault tree."),
        };

    /// <summary>Takes the settings as they are now, for work on another thread.</summary>
    /// <returns>What compiles the subject, and tells which of its elements have a mark.</returns>
    public Func<CancellationToken, (FaultTreeEvaluator Study, ILookup<string, string> Marked)> Prepare()
    {
        var files = SubjectFiles();
        var top = Subject == Subject.Files && Top.Trim().Length > 0 ? Top.Trim() : null;
        var marks = Marks.ToList();
        return stop =>
        {
            var study = FaultTreeEvaluator.Of(StudyFile.Tree(files, top), Calculation.Limits(stop));
            var names = study.Tree.Elements.Select(element => element.Name).ToHashSet();
            var marked = marks
                .Where(mark => names.Contains(mark.Element))
                .ToLookup(mark => mark.Mark, mark => mark.Element);
            StudyConditions.Stress(study, Thermal, [.. marked[Thermal]]);
            StudyConditions.Stress(study, Mechanical, [.. marked[Mechanical]]);
            return (study, marked);
        };
    }
}
