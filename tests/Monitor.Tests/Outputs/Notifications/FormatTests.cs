using Sparewatch.Monitor.Outputs.Notifications;

namespace Sparewatch.Monitor.Tests.Outputs.Notifications;

public sealed class FormatTests
{
    /// <param name="expected">With · for the space of no width.</param>
    [Theory]
    [InlineData("<!channel> <@U1> &lt;", "&lt;!channel&gt; &lt;@·U1&gt; &amp;lt;")]
    [InlineData("@all ~town-square #general", "@·all ~·town-square #·general")]
    [InlineData("![a](b) `c`", "![a]·(b) 'c'")]
    [InlineData("https://a.invalid/x www.1a.invalid tel:123", "https:·//a.·invalid/x www.·1a.·invalid tel:·123")]
    [InlineData("Down to 6.85 V at 03:10 UTC: see the log.", "Down to 6.85 V at 03:10 UTC: see the log.")]
    public void Text_for_slack_cannot_mention_or_link(string text, string expected) =>
        Assert.Equal(expected, SlackFormat.Escape(text).Replace('\u200B', '·'));

    [Theory]
    [InlineData("http://localhost:9093", "http://localhost:9093/api/v2/alerts")]
    [InlineData("https://localhost/prefix/", "https://localhost/prefix/api/v2/alerts")]
    [InlineData("http://localhost:9093/api/v2/alerts", "http://localhost:9093/api/v2/alerts")]
    public void Alertmanager_is_named_with_or_without_its_route(string url, string expected) =>
        Assert.Equal(expected, new AlertmanagerFormat().AddressOf(new Uri(url)).ToString());
}
