using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models.Editing;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>A draft with its history and its selection.</summary>
internal sealed class EditSession
{
    // Each step of the undo history is a whole text, so the history is bounded by size.
    private const long MaxCharactersKept = 8 << 20;

    private readonly List<string> _past = [];
    private readonly Stack<string> _future = [];
    private string? _selected;
    private string _saved;

    public EditSession(string running)
    {
        Draft = Parse(running);
        Running = running;
        _saved = Draft.Yaml.Text;
    }

    /// <summary>Raised after anything that the page shows has changed.</summary>
    public event Action? Changed;

    public ModelDraft Draft { get; private set; }

    /// <summary>The running model as this session last saw it, to notice when somebody else replaces it.</summary>
    public string Running { get; set; }

    /// <summary>Why the last edit was refused.</summary>
    public string? Refusal { get; private set; }

    public DraftNode Selected => Draft.Graph.Nodes.Find(node => node.Id == _selected) ?? Draft.Graph.System;

    public bool CanUndo => _past.Count > 0;

    public bool CanRedo => _future.Count > 0;

    public bool IsUnsaved => Draft.Yaml.Text != _saved;

    public static ModelDraft Parse(string text, string file = "the text") => new(new YamlText(text, file));

    public void MarkSaved()
    {
        _saved = Draft.Yaml.Text;
        Changed?.Invoke();
    }

    public void Select(DraftNode node) => Show(Draft, node.Id);

    /// <param name="select">The name of a node to select afterwards.</param>
    public void Edit(Func<ModelDraft, ModelDraft> edit, string? select = null)
    {
        try
        {
            var edited = edit(Draft);
            if (edited.Yaml.Text != Draft.Yaml.Text)
            {
                RememberForUndo();
            }

            Show(edited, select is null ? _selected : edited.Graph.Named(select)?.Id);
        }
        catch (BadInputException error)
        {
            Refuse(error.Message);
        }
    }

    /// <summary>Edits a node that was drawn, unless a change since then has moved it.</summary>
    public void Edit(DraftNode node, Func<ModelDraft, DraftNode, ModelDraft> edit, string? select = null) =>
        Edit(draft => edit(draft, Current(node)), select);

    public void Connect(DraftNode member, DraftNode gate) =>
        Edit(gate, (draft, current) => draft.Connect(Current(member), current));

    public void Delete(DraftNode node) => Edit(node, (draft, current) => draft.Delete(current));

    public void Refuse(string cause)
    {
        Refusal = cause;
        Changed?.Invoke();
    }

    public void Undo()
    {
        if (_past is [.., var last])
        {
            _future.Push(Draft.Yaml.Text);
            _past.RemoveAt(_past.Count - 1);
            Show(Parse(last), _selected);
        }
    }

    public void Redo()
    {
        if (_future.TryPop(out var next))
        {
            _past.Add(Draft.Yaml.Text);
            Show(Parse(next), _selected);
        }
    }

    private void RememberForUndo()
    {
        _past.Add(Draft.Yaml.Text);
        _future.Clear();
        while (_past.Count > 1 && _past.Sum(text => (long)text.Length) > MaxCharactersKept)
        {
            _past.RemoveAt(0);
        }
    }

    private DraftNode Current(DraftNode drawn) =>
        Draft.Graph.Nodes.Find(node => node.Id == drawn.Id)
        ?? throw new BadInputException("The model changed just before that; try again.");

    private void Show(ModelDraft draft, string? selected)
    {
        Draft = draft;
        _selected = selected;
        Refusal = null;
        Changed?.Invoke();
    }
}
