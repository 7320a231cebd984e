using Microsoft.AspNetCore.Components.Forms;
using Microsoft.JSInterop;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.OpenPsa;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>Moves files between the user's disk and a page.</summary>
internal static class BrowserFiles
{
    private const int MaxFiles = 50;
    private const int BytesPerMegabyte = 1 << 20;

    public static async Task<List<AnalysisFile>> ReadAsync(InputFileChangeEventArgs chosen)
    {
        if (IsTooMuch(chosen))
        {
            var megabytes = AnalysisFile.MaxBytes / BytesPerMegabyte;
            throw new BadInputException($"Choose at most {MaxFiles} files, of {megabytes} MB in all.");
        }

        var files = new List<AnalysisFile>();
        foreach (var file in chosen.GetMultipleFiles(MaxFiles))
        {
            var bytes = new byte[file.Size];
            try
            {
                await using var stream = file.OpenReadStream(AnalysisFile.MaxBytes);
                await stream.ReadExactlyAsync(bytes);
            }
            catch (Exception error)
                when (error is IOException or JSException or TimeoutException or InvalidOperationException)
            {
                throw new BadInputException($"{file.Name} could not be read; choose it again.", error);
            }

            files.Add(AnalysisFile.Decode(bytes, file.Name));
        }

        return files;
    }

    public static async Task SaveAsync(IJSRuntime browser, string name, string text)
    {
        await using var module = await browser.InvokeAsync<IJSObjectReference>("import", "./analysis/save.js");
        await module.InvokeVoidAsync("save", name, text);
    }

    private static bool IsTooMuch(InputFileChangeEventArgs chosen) =>
        chosen.FileCount > MaxFiles || chosen.GetMultipleFiles(MaxFiles).Sum(file => file.Size) > AnalysisFile.MaxBytes;
}
