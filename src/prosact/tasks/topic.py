from prosact.tasks.tag import TagTask


class TopicTask(TagTask):
    name = "topic"
