using Microsoft.AspNetCore.Components;
using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>A part of the editor's page, which is drawn again whenever the page is.</summary>
public abstract class EditorPart : ComponentBase
{
    [CascadingParameter]
    private protected EditSession Session { get; set; } = null!;

    private protected ModelDraft Draft => Session.Draft;
}
