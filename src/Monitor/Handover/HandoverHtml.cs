using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Rendering;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Monitor.Handover.Sections;

namespace Sparewatch.Monitor.Handover;

/// <summary>Writes a report as one HTML page that needs nothing else. It needs no web server either.</summary>
internal static class HandoverHtml
{
    public static async Task<string> RenderAsync(HandoverReport report)
    {
        await using var services = new ServiceCollection().BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        var parameters = new Dictionary<string, object?>
        {
            [nameof(FragmentHost.Content)] = ReportDocument.Of(report, ReadStyles()),
        };
        return await renderer.Dispatcher.InvokeAsync(async () =>
        {
            var page = await renderer.RenderComponentAsync<FragmentHost>(ParameterView.FromDictionary(parameters));
            return $"<!DOCTYPE html>\n{page.ToHtmlString()}\n";
        });
    }

    private static MarkupString ReadStyles()
    {
        using var reader = new StreamReader(typeof(HandoverHtml).Assembly.GetManifestResourceStream("report.css")!);
        return new MarkupString(reader.ReadToEnd());
    }

    /// <summary>
    /// The renderer takes only a component, and a Razor file's parameters cannot have internal types.
    /// </summary>
    internal sealed class FragmentHost : ComponentBase
    {
        [Parameter]
        public RenderFragment? Content { get; set; }

        protected override void BuildRenderTree(RenderTreeBuilder builder) => builder.AddContent(0, Content);
    }
}
