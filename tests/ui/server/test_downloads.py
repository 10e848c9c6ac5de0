from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

from pwer_ui.server import downloads


def test_a_downloads_answer_outlasts_the_run_that_its_click_starts():
    downloads.install()
    queue, answer, element = ForwardMsgQueue(), ForwardMsg(), ForwardMsg()
    answer.backend_operation_response.deferred_file.url = "/media/file"
    element.delta.new_element.text.body = "old"
    for message in answer, element:
        queue.enqueue(message)
    queue.clear(retain_lifecycle_msgs=True)
    assert queue.flush() == [answer]
