using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Monitor.Api;

namespace Sparewatch.Integration.Tests.Api;

public sealed class RecordingDownloadTests
{
    [Fact]
    public async Task A_download_is_refused_while_too_many_are_unfinished()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.MeasureAsync(8);
        using var downloads = new RecordingDownloads(site.Service);

        // These responses never complete, like those to a client that has stopped reading.
        for (var started = 0; started < RecordingDownloads.MaxParallel; started++)
        {
            var download = downloads.Download(new DefaultHttpContext(), from: null, to: null);
            await Assert.IsType<FileStreamHttpResult>(download).FileStream.DisposeAsync();
        }

        var context = new DefaultHttpContext();
        var refusal = Assert.IsType<ProblemHttpResult>(downloads.Download(context, from: null, to: null));
        Assert.Equal(StatusCodes.Status429TooManyRequests, refusal.StatusCode);
        Assert.Equal("10", context.Response.Headers.RetryAfter);
    }

    [Fact]
    public async Task A_finished_download_frees_its_place()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.MeasureAsync(8);
        using var client = site.Client();

        for (var finished = 0; finished <= RecordingDownloads.MaxParallel; finished++)
        {
            Assert.StartsWith("Sparewatch recording", await client.GetStringAsync("/api/v1/recording"));
        }
    }
}
