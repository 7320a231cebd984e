using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Analysis.Editor;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>Where the structure that is analysed comes from.</summary>
internal enum Subject
{
    Running,
    Draft,
    Files,
}

/// <summary>What one browser tab is studying, which it keeps from one analysis page to the next.</summary>
internal sealed class Workbench(LiveService service)
{
    // The marks that an element can be given. Each is also the label of its box.
    public const string Thermal = "Thermal";
    public const string Mechanical = "Mechanical";
    public const string Fixed = "Fixed";
    public const string Protected = "Protected";
    public const string Damaged = "Damaged";

    private EditSession? _session;

    public EditSession Session => _session ??= new EditSession(RunningModel.Text);

    public ModelSet Models => service.Reader.Models;

    /// <summary>The running model that is studied and edited.</summary>
    public AssetModel RunningModel => Models.Named(ModelName) ?? Models.All[0];

    /// <summary>The name that was chosen among several running models.</summary>
    public string ModelName { get; set; } = "";

    /// <summary>The asset of the running model to study, as typed.</summary>
    public string Asset { get; set; } = "";

    /// <summary>Whether any asset of the running model has overrides or an age, and so is worth a study.</summary>
    public bool AssetsDiffer =>
        RunningModel.Assets?.Entries.Any(entry => entry.HasOverrides || entry.InService is not null) == true;

    public DateTime Now => service.Reader.Now;

    public Subject Subject { get; set; }

    public IReadOnlyList<AnalysisFile> Files { get; set; } = [];

    /// <summary>The top gate of an Open-PSA tree, as typed.</summary>
    public string Top { get; set; } = "";

    public string TimeText { get; set; } = "8760h";

    public double Hours => FieldParser.Hours("Time", TimeText) ?? StudyConditions.DefaultHours;

    /// <summary>The boxes ticked beside elements.</summary>
    public HashSet<(string Mark, string Element)> Marks { get; } = [];

    private string? StudiedAsset => AssetsDiffer ? FieldParser.Text(Asset) : null;

    public IReadOnlyList<AnalysisFile> SubjectFiles() =>
        Subject switch
        {
            Subject.Running => [new AnalysisFile("the running model", RunningModel.Text) { Asset = StudiedAsset }],
            Subject.Draft => [new AnalysisFile("the draft", Session.Draft.Yaml.Text)],
            _ when Files.Count > 0 => Files,
            _ => throw new BadInputException("Choose a model, or the Open-PSA files of a fault tree."),
        };

    /// <summary>Takes the settings as they are now, for work on another thread.</summary>
    /// <returns>A function that reads the subject, and lists the elements that have each mark.</returns>
    public Func<(StressedTree Stressed, ILookup<string, string> Marked)> Prepare()
    {
        var files = SubjectFiles();
        var top = Subject == Subject.Files ? FieldParser.Text(Top) : null;
        var marks = Marks.ToList();
        return () =>
        {
            var stressed = StressedTree.Unstressed(AnalysisFile.Tree(files, top));
            var names = stressed.Tree.Elements.Select(element => element.Name).ToHashSet();
            var marked = marks
                .Where(mark => names.Contains(mark.Element))
                .ToLookup(mark => mark.Mark, mark => mark.Element);
            StudyConditions.Stress(stressed, Thermal, [.. marked[Thermal]]);
            StudyConditions.Stress(stressed, Mechanical, [.. marked[Mechanical]]);
            return (stressed, marked);
        };
    }
}
