name: starts
_target_: helpdesk.task.StartTask
threshold: 0.5
