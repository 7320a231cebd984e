using System.Text;
using MimeKit;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Handover;

/// <summary>Puts a report into an e-mail: its summary as plain text, and the page as an attachment.</summary>
/// <remarks>The page is not the body, because many mail readers drop its charts and styles.</remarks>
internal static class ReportMail
{
    public static string SubjectOf(HandoverReport report)
    {
        var news = report.Summary.Where(line => line.Tone != ReportSummary.Calm).DefaultIfEmpty(report.Summary[0]);
        return $"Shift handover {DisplayText.Time(report.To)}: {string.Join("; ", news.Select(line => line.Lead))}";
    }

    public static async Task<MimeEntity> BodyOfAsync(HandoverReport report, Uri console)
    {
        string[] lines =
        [
            $"Shift handover, {DisplayFormat.Minute(report.From)} to {DisplayText.Time(report.To)}",
            "",
            .. report.Summary.Select(line => $"{line.Lead}. {line.Detail}".TrimEnd()),
            .. report.Caveats,
            "",
            "The whole report is attached. The console shows the present:",
            console.AbsoluteUri,
        ];
        var body = new BodyBuilder { TextBody = string.Join('\n', lines) + "\n" };
        var page = Encoding.UTF8.GetBytes(await HandoverHtml.RenderAsync(report));
        body.Attachments.Add(report.FileName, page, new ContentType("text", "html") { Charset = "utf-8" });
        return body.ToMessageBody();
    }
}
