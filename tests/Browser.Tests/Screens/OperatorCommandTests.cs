using System.Security.Claims;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Components.Authorization;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Settings;
using Sparewatch.Monitor.Web.Shell;
using Sparewatch.Monitor.Web.Views;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>Who may act, and what reaches the world outside.</summary>
public sealed class OperatorCommandTests(Chromium chromium)
{
    private const string Password = "a long enough password";

    private static readonly AssetModel Model = ModelReader.Parse("version: 1\nname: sat\nblocks: [{id: radio}]");

    [Fact]
    public async Task A_viewer_sees_no_commands_and_an_operator_gives_them_under_the_account()
    {
        var access = new AccessSettings
        {
            Accounts =
            [
                new("wall", Role.Viewer, PasswordHash.Of(Password, 10)),
                new("shift", Role.Operator, PasswordHash.Of(Password, 10)),
            ],
        };
        await using var station = await FailedAsync(settings => settings with { Access = access });
        Task<Tab> OpenAsync(string account) =>
            chromium.OpenAsync(
                station.Address,
                "/",
                new()
                {
                    ["Authorization"] =
                        $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{account}:{Password}"))}",
                }
            );
        await using var viewer = await OpenAsync("wall");
        await using var tab = await OpenAsync("shift");
        await Expect(viewer.Page.Locator("header")).ToContainTextAsync("wall (viewer)");
        await Expect(viewer.Panel("Needs action")).ToContainTextAsync("Unacknowledged");
        await Expect(viewer.Panel("Needs action").Locator("button")).ToHaveCountAsync(0);

        await tab.Button("Acknowledge").ClickAsync();
        await tab.Page.GetByLabel("Note").WaitForAsync();
        await Expect(tab.Page.GetByLabel("Your name")).ToHaveCountAsync(0);
        await tab.ConfirmAsync();

        await Expect(viewer.Panel("Needs action")).ToContainTextAsync("by shift");
    }

    [Theory]
    [InlineData(false, false, "Only an operator may give commands.")]
    [InlineData(true, true, "A replay takes no commands.")]
    [InlineData(true, false, null)]
    public async Task The_server_checks_a_command_whatever_the_page_offered(
        bool mayOperate,
        bool inReplay,
        string? refusal
    )
    {
        await using var station = await FailedAsync(null);
        using var replays = new ReplaySessions(station.Service);
        using var stage = new ViewSourceRegistry(station.Service, replays, NullLogger<ViewSourceRegistry>.Instance);
        var desk = new CommandDispatcher(
            station.Service,
            stage,
            new SignedIn(new Caller("account", mayOperate).ToPrincipal())
        );
        desk.SetReplayMode(inReplay);

        Assert.Equal(
            refusal,
            await desk.ExecuteAsync(
                CommandPrompts.Acknowledge(station.Service.Reader.OpenAlarms()[0], 0).Command with
                {
                    By = "somebody else",
                }
            )
        );
        Assert.Equal(refusal is null ? "account" : null, station.Service.Reader.OpenAlarms()[0].Acknowledged?.By);
    }

    [Fact]
    public async Task The_feed_lists_each_page_and_a_replay_sends_none()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        var pages = 0;
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using var pager = builder.Build();
        pager.Run(_ =>
        {
            Interlocked.Increment(ref pages);
            return Task.CompletedTask;
        });
        await pager.StartAsync();
        using var scratch = new Scratch();
        var receivers = ReceiversFile.Load(
            scratch.Write(
                "receivers.yaml",
                $"version: 1\nreceivers: [{{name: on-call, format: json, url: '{pager.Urls.First()}'}}]"
            )
        );
        await using var station = await FailedAsync(settings => settings with { Receivers = receivers });
        await using var tab = await chromium.OpenAsync(station.Address, "/feed");
        var log = tab.Panel("Notifications").Locator("tbody tr");
        await Expect(log).ToContainTextAsync(["Delivered"]);

        await tab.FollowAsync("Replay");
        await tab.Button("Replay this range").ClickAsync();
        await Expect(tab.Panel("Needs action")).ToContainTextAsync("sat-1 / radio");

        // Pages go out in order, so one from the replay would come before this one.
        await station.FeedAsync([Station.Start], (writer, time) => writer.Add("sat-2", new BlockEvent(time, "radio")));
        await tab.GoAsync("/feed");
        await Expect(log).ToContainTextAsync(["sat-2 / radio", "sat-1 / radio"]);
        Assert.Equal(2, pages);
        await tab.InspectAsync("feed-notifications");
    }

    [Fact]
    public async Task A_list_left_on_its_second_page_returns_to_show_a_new_alarm()
    {
        await using var station = await FailedAsync(null);
        await station.FeedAsync([Station.Start], (writer, time) =>
            Enumerable
                .Range(2, 6)
                .ToList()
                .ForEach(number => writer.Add($"sat-{number}", new BlockEvent(time, "radio")))
        );
        await using var tab = await chromium.OpenAsync(station.Address);
        await tab.Panel("Needs action").GetByText("Next").ClickAsync();
        await Expect(tab.Panel("Needs action")).ToContainTextAsync("6–7 of 7");

        await station.FeedAsync([Station.Start.AddSeconds(1)], (writer, time) =>
            writer.Add("newest", new BlockEvent(time, "radio"))
        );
        await Expect(tab.Panel("Needs action")).ToContainTextAsync("newest / radio");
    }

    private static async Task<Station> FailedAsync(Func<ServiceSettings, ServiceSettings> adjust)
    {
        var station = await Station.StartAsync(Model, adjust);
        await station.FeedAsync([Station.Start], (writer, time) => writer.Add("sat-1", new BlockEvent(time, "radio")));
        return station;
    }

    private sealed class SignedIn(ClaimsPrincipal user) : AuthenticationStateProvider
    {
        public override Task<AuthenticationState> GetAuthenticationStateAsync() =>
            Task.FromResult(new AuthenticationState(user));
    }
}
